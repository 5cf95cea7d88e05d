# Internal models under the PRA's rules, where they differ from Basel. A figure is SECOND-HAND unless it is marked.
# CHOICE: modellability, PD floors and the calibration of stress shocks were not found, and are Basel's.
shortfall:
  large_cap_as_standardised: true  # 325bd(9)

models:
  opaque_fund_bars_desk: true  # CHOICE: the EU's 325az(2)(g), since the UK's rule on funds was not found.
  ranks: {middle_zones: yellow_and_orange}
  ses: {shock_days: 10}  # 325bk: the loss is scaled to the horizon

dated:
  first_year_of_models:  # Every modelled desk counts as green. CHOICE: backtesting can still fail one.
    start: 2028-01-01
    end: 2028-12-31
    rules:
      models: {ranks: {monitoring_only: true}}
