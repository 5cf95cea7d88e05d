"""Standardised charges: each rulebook's method, and the steps that they share."""
