"""Curves, shocks and the one valuation of legs."""
