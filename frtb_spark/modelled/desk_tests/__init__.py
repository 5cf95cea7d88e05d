"""Backtesting and P&L attribution, which say which desks may use the model."""
