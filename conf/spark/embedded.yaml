# Sail's options for the embedded engine.
mode: local
# A run may wait long for its turn to publish, and the session ends with the command anyway.
spark.session_timeout_secs: 31536000
# A kernel has a fixed cost for each batch.
execution.batch_size: 32768
# Temporary files are read once or twice, so statistics cost more than they save, and a cache only grows.
parquet.statistics_enabled: none
parquet.file_metadata_cache.type: none
parquet.file_statistics_cache.type: none
# A writer holds a row group in memory.
parquet.max_row_group_size: 131072
# Kernels and other readers of the lake expect plain text columns.
parquet.schema_force_view_types: false
parquet.skip_arrow_metadata: true
