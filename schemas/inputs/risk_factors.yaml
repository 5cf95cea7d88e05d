doc: The catalogue. It says what each market series is and where to read it.
grain: one series
kept_by: date
is_input: true
key: [factor_id]
columns:
  factor_id: {type: text, required: true, doc: Unique in the catalogue.}
  kind:
    type: text
    required: true
    values: [zero_rate, par_yield, fixing, credit_spread, equity_price, dividend_yield, commodity_price, fx_rate,
             inflation_rate, basis_spread, equity_volatility, commodity_volatility, fx_volatility, rate_volatility,
             bond_volatility, inflation_volatility, credit_volatility, discount_factor, cds_spread]
    doc: What the series is. It sets the risk class.
  name: {type: text, required: true, doc: "The curve, issuer, commodity, currency or pair (`EURUSD`). Series of one kind and name form a curve."}
  currency: {type: currency, doc: "Of a rate curve, a CDS spread or a price. For an FX rate, the other currency. A price's may be a minor unit, such as `GBp`."}
  tenor: {type: tenor, min: 0, max: 100, doc: "Years (`0.5`) or a label (`6M`): a curve's point or a volatility's expiry. Blank: spot, or a flat curve."}
  strike: {type: number, doc: "A volatility's strike, in the terms of `strike_type`. Blank: the same at every strike."}
  underlying_tenor: {type: tenor, min: 0, max: 100, doc: "The length of the swap or bond behind a rate or bond volatility. Blank: the same for all."}
  model: {type: text, values: [lognormal, normal], doc: How a rate or bond volatility is quoted.}
  unit: {type: text, required: true, values: [decimal, percent, basis_points], doc: "How the source writes it. Prices are `decimal`."}
  quote: {type: text, values: [direct, indirect], doc: "For an FX rate. `direct`: units of `currency` for one `name`. `indirect`: units of `name` for one `currency`."}
  coupons_per_year: {type: integer, min: 1, max: 12, doc: Of the bonds or swaps behind a par yield.}
  commodity_group:
    type: text
    values: [coal, crude_oil, refined_products, electricity, carbon, freight, metals, natural_gas, precious_metals,
             gold, grains, livestock, softs, other]
    doc: "Sets a commodity's bucket. `gold` is a precious metal, which the simplified approach charges as FX."
  carbon_scheme: {type: text, values: [eu_ets, other], doc: "For carbon. `eu_ets` has a lower weight under `eu-crr`. Blank: `other`."}
  grade: {type: text, doc: "The commodity itself, where `name` also stands for a place. Blank: `name`."}
  location: {type: text, doc: "The delivery location. Blank: `name`, a place of its own."}
  source: {type: text, doc: "A file with the series' history, relative to `market_folder`. Blank: the `market` input."}
  source_column: {type: text, doc: "The header of the series in `source`, or its place, as `#3`. Under several header rows, two names may be given, as `Close AAPL`. Blank: `factor_id`."}
  date_column: {type: text, doc: "The same for the dates. Blank: the nearest column of dates on the left; with only one, that named `date`, or else the first."}
  rows:
    type: text
    pattern: "^[^=;]+=[^;]*(?:;[^=;]+=[^;]*)*;?$"
    hint: write HEADER=value, and join several with semicolons
    doc: "Picks the series' rows in a long `source`: `KEY=YC.SR_1Y`, or several such joined by `;`. Blank: every row."
  date_format: {type: text, pattern: "%[yY]", hint: "write it as in %d/%m/%y", doc: "The form of this series' dates, such as `%d/%m/%y`. Blank: `text.date_format`."}
  shock: {type: text, values: [absolute, relative], doc: "Blank: absolute for rates, spreads and yields; relative for prices and volatilities."}
  horizon_category: {type: text, doc: "A liquidity-horizon category. It settles what the kind, rating and size leave open, or lengthens the horizon."}
  reduced_set: {type: boolean, doc: Whether the factor is in the reduced set. Needed for `ima`.}
  proxy: {type: text, doc: "The `factor_id` whose moves stand in where this history has a long gap. Under `eu-crr`, a non-modellable factor's similar factor."}
  in_risk_model: {type: boolean, doc: "False for a factor that prices trades and moves hypothetical P&L, but that the risk model leaves out. Blank: true."}
  idiosyncratic: {type: boolean, doc: "True where a non-modellable credit or equity factor is shown to be uncorrelated with the others (MAR33.16)."}
  liquidity_horizon: {type: integer, min: 1, doc: "A longer liquidity horizon in business days, which is rounded up to one of the rulebook's."}
  bucket_from: {type: tenor, min: 0, max: 100, doc: "The tenor at which the point's own bucket of real prices starts. Blank: half-way from the point before."}
  delta: {type: number, min: 0, max: 1, doc: "A volatility's strike as the probability of ending in the money. Needed for its regulatory bucket, unless the surface is by delta."}
  interpolation: {type: text, values: [linear, log_linear], doc: "Of a rate or spread curve. `log_linear`: in discount factors, so forward rates are flat. Blank: `linear`, in the zero rate or spread."}
  strike_type:
    type: text
    values: [absolute, forward_moneyness, spot_moneyness, forward_offset, forward_delta, spot_delta,
             forward_delta_premium_adjusted, spot_delta_premium_adjusted, atm_forward, atm_delta_neutral]
    doc: "What a volatility's `strike` is: a level, a ratio (`0.9`), a rate less the forward (`-0.005`), or a delta (`0.25` for a call, `-0.25` for a put). Blank: `absolute`."
  recovery: {type: number, min: 0, max: 1, hint: write 40% as 0.4, doc: "The recovery that a CDS spread is quoted with."}
