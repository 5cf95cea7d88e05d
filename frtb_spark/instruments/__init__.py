"""Trades into legs."""
