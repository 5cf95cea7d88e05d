"""The standardised approach of 2019: sensitivities-based method, default risk and residual risk."""
