"""Supervisory returns: the cells of C 90.00 and C 91.00, and standardised capital by class."""
