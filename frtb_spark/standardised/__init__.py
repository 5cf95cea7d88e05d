"""Standardised charges: the 2013 vertex method and the 2019 sensitivities-based method."""
