"""Internal models: scenarios, expected shortfall, default risk, the desk tests and the capital figure."""
