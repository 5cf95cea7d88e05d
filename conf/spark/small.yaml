# Over local.yaml, for inputs of a few megabytes. Such a run is nearly all planning and compiling, so this does
# less of both. Each option would slow a large run down.
spark.driver.extraJavaOptions: -XX:TieredStopAtLevel=1 -XX:+UseParallelGC -XX:ReservedCodeCacheSize=256m -Xms1g
spark.sql.codegen.wholeStage: false
spark.sql.adaptive.enabled: false
spark.sql.constraintPropagation.enabled: false
spark.databricks.delta.stats.collect: false
# Tables of fewer rows, in a lake on this machine's disk, are committed from the driver. Zero turns that off.
spark.frtb.directCommitRows: 100000
spark.hadoop.fs.defaultFS: file:///
