"""Crashes, clusters, installation and runs over many dates: too slow for `make test`."""
