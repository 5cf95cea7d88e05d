# Over local.yaml, for inputs of a few megabytes. Such a run is nearly all planning and compiling, so this does
# less of both. Each option would slow a large run down.
spark.driver.extraJavaOptions: >-
  -XX:TieredStopAtLevel=1 -XX:+UseParallelGC -XX:ReservedCodeCacheSize=256m -Xms1g
  -Darrow.enable_unsafe_memory_access=true -Darrow.enable_null_check_for_get=false
spark.sql.codegen.wholeStage: false
spark.sql.inMemoryColumnarStorage.compressed: false
spark.sql.adaptive.enabled: false
spark.sql.constraintPropagation.enabled: false
