"""The instrument types, with a module for each asset class.

A type is declared beside its decomposition, and listed in its module's `TYPES`. A number in brackets with no
source is a paragraph of BCBS 265.
"""
