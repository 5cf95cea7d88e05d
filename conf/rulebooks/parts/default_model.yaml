# The default simulation. The rules fix the confidence level and the PD floor (MAR33.20, 33.24; BCBS 265, 186).
# The rest are modelling choices that a bank must validate.
extends: securitisation.yaml
default_model:
  confidence: 0.999
  pd_floor: 0.0003
  paths: 1000000
  seed: 1
  factor_correlation: 0.6  # between any two systematic factors
  mean_recovery: {covered: 0.75, senior: 0.25, non_senior: 0}  # one less the LGDs of MAR22.12
  recovery_loading: 0.5  # of recovery's probit on the obligor's systematic factors
  estimation_years: 10  # MAR33.27
  most_systematic: 0.9  # the largest share of variance that an estimate may give the factors
