"""The Spark stages: functions from DataFrames to DataFrames, and the runner that chains them."""
