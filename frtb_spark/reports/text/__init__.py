"""Each command's table as a `Document`, which prints plain or styled for a terminal."""
