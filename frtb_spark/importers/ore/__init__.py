"""Portfolios in the XML of the Open Source Risk Engine (ORE)."""
