"""Sessions on the embedded engine and on Apache Spark, and running an Arrow kernel on a frame."""
