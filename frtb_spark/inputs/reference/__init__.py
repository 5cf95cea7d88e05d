"""Issuers, indices, tranches and desks."""
