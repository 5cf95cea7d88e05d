"""The catalogue of risk factors, and their history."""
