"""Expected shortfall, the stress period and IMCC."""
