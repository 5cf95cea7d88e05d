"""Supervisory returns, and capital by class, as the tables of a workbook."""
