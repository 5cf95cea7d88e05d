# The session that frtb starts by itself. The "spark" setting overrides any of these.
spark.master: local[*]
spark.driver.memory: 4g
spark.driver.bindAddress: 127.0.0.1
spark.driver.host: 127.0.0.1
spark.ui.enabled: false
spark.ui.showConsoleProgress: false
spark.sql.session.timeZone: UTC
spark.sql.extensions: io.delta.sql.DeltaSparkSessionExtension
spark.sql.catalog.spark_catalog: org.apache.spark.sql.delta.catalog.DeltaCatalog
# Tables at paths need two of Delta's jars, not its thirty-three.
spark.jars.excludes: io.unitycatalog:unitycatalog-client,io.unitycatalog:unitycatalog-hadoop,io.delta:delta-kernel-api,io.delta:delta-kernel-defaults,io.delta:delta-kernel-unitycatalog
# On one machine, the number of tasks is most of a small run's time.
spark.databricks.delta.snapshotPartitions: 1
spark.sql.sources.parallelPartitionDiscovery.parallelism: 2
# frtb replaces whole partitions only, which needs no scan of the old rows.
spark.databricks.delta.replaceWhere.dataColumns.enabled: false
# Recording the Python call site of every column expression costs a round trip to the JVM each.
spark.python.sql.dataFrameDebugging.enabled: false
# With no native library, Hadoop starts a process for each file that it writes, checksum files included.
spark.hadoop.fs.file.impl: org.apache.hadoop.fs.RawLocalFileSystem
spark.databricks.delta.writeChecksumFile.enabled: false
spark.databricks.delta.incremental.commit.enabled: false
# Python workers fork from a process that has already imported what they need.
spark.python.daemon.module: frtb_spark.engine.daemon
# Generated code is compiled once. Isolation would give each cached frame a class loader, and a cache, of its own.
spark.sql.artifact.isolation.enabled: false
spark.sql.codegen.cache.maxEntries: 5000
# delta-rs commits to a lake on this machine's disk. The driver writes tables of fewer rows, and tasks the others.
# Zero leaves it all to Spark's Delta.
spark.frtb.directCommitRows: 100000
spark.hadoop.fs.defaultFS: file:///
# A batch job wants throughput, not short pauses. Spark checks its own Arrow offsets and blanks.
spark.driver.extraJavaOptions: >-
  -XX:+UseParallelGC -Darrow.enable_unsafe_memory_access=true -Darrow.enable_null_check_for_get=false
# Readers choose files by partition, so column statistics go unused; and a write has too few partitions to sort.
spark.databricks.delta.stats.collect: false
spark.sql.maxConcurrentOutputFileWriters: 16
# Python workers keep freed memory for their next batch: getting it again was a quarter of a kernel's time.
spark.executorEnv.MALLOC_TRIM_THRESHOLD_: 1073741824
spark.executorEnv.MALLOC_MMAP_THRESHOLD_: 33554432
spark.executorEnv.MALLOC_TOP_PAD_: 67108864
spark.executorEnv.MIMALLOC_PURGE_DELAY: 5000
