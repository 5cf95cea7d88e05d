"""Crashes, clusters and installation: real processes, too slow for `make test`."""
