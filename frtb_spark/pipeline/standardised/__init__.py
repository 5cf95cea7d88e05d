"""Stage 3: legs and supplied sensitivities into standardised capital."""
