"""Stage 1: files into checked input tables."""
