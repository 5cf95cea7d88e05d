"""Questions to a lake, each answered with a table."""
