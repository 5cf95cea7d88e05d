"""Confirmations in FpML 5."""
