"""The Spark session and the Delta tables."""
