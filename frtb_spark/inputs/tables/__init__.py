"""A file's rows into one of the declared input tables."""
