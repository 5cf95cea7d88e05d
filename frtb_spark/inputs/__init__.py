"""Settings, and input files read into checked Arrow tables."""
