"""Bytes into typed cells: text, workbooks, Parquet, numbers and dates. It knows no finance."""
