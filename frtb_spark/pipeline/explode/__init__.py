"""Stage 2: trades into legs."""
