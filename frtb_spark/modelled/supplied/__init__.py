"""Figures from the bank's own pricers: their checks, and what they cover."""
