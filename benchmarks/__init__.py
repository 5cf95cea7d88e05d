"""Benchmarks and studies. They are no part of the package."""
