"""Historical-simulation expected shortfall and the stress period."""
