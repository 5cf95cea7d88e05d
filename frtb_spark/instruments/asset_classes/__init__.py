"""The instrument types and their legs, with a module for each asset class."""
