"""Sensitivities that the bank supplies in a CRIF-style file."""
