# Each instrument type's model and that model's limits, for docs/instruments.md.
fixed_bond: >-
  Discounted at the risk-free curve plus the constant spread that gives `price`, or with no price, plus the
  issuer's spread curve. No calls, puts or ex-coupon period. A new issue bears risk from the day that it is
  dealt, and is taken as paid for. Debt rated as in default trades without accrued interest, and past its
  maturity it is a claim worth its `price`.
floating_bond: >-
  Discounted as a `fixed_bond`. A term rate is projected over its own accrual period and day count. No caps,
  floors, lookback or payment lag.
zero_coupon_bond: Discounted as a `fixed_bond`.
amortising_bond: >-
  A `fixed_bond` whose `notional` is what is outstanding today. It repays as `cash_flows` says, on coupon
  dates, or with no rows there in equal parts on every remaining coupon date. No prepayment.
inflation_linked_bond: >-
  A `fixed_bond` in real terms, with a real `price`. Each flow is multiplied by `index_ratio` and grown at the
  zero-coupon rate of the `underlying` inflation curve. No deflation floor or seasonality.
convertible_bond: >-
  A `fixed_bond` plus a European call, at maturity, on `notional` over `strike` shares of `underlying`. No
  early conversion, call or put, and the option bears no credit risk. `basel-2013` treats it as those shares.
cash_flow_schedule: >-
  The payments of `cash_flows`, taken as certain. With an `issuer` it is discounted as a bond; with none, it
  has no credit risk. Any part of `notional` that the schedule does not repay is still exposed to default.
deposit: Simple interest at maturity, with no credit risk. A negative notional is a borrowing.
repo: >-
  The cash to be repaid. With `issuer` and the other terms of a fixed bond, also a long position in that
  collateral (BCBS 265, 68): leave it out of your holdings then, or it counts twice. That holds before a
  forward start too. No haircut calls.
reverse_repo: >-
  The cash to be received. With the collateral's terms, also a short position in it (69), which offsets the
  bond received: enter that bond as a holding then, before a forward start too.
bond_forward: >-
  The fixed bond, less its coupons before delivery, against `strike` plus accrued interest at `maturity`.
  `price` is the bond's spot price. It is financed at the risk-free curve.
bond_future: >-
  A margined `bond_forward` on `notional` over `conversion_factor` of the bond that is cheapest to deliver, with
  `strike` the futures price dealt. No delivery option or convexity adjustment.
bond_option: >-
  European, on the forward price of a fixed bond, at the clean `strike`. Its `bond_volatility` is a price
  volatility, lognormal or normal, named after the issuer. That one volatility counts for both rates and credit.
fra: >-
  A positive notional receives fixed. Valued as if paid at the period's end, which is exact when one curve
  projects and discounts. It has no risk once `start_date` has come.
rate_future: >-
  An undiscounted `fra` whose `coupon` is one less the price dealt. A positive notional has bought. With an
  overnight `fixing_type` it compounds, and lives until `maturity`. No convexity adjustment.
interest_rate_swap: >-
  Fixed against floating; a positive notional receives fixed. It may start in the future. A floating rate is
  projected over its own accrual period, so a stub's rate is not interpolated between indices.
overnight_index_swap: >-
  Fixed against an overnight rate compounded daily, with one schedule for both legs. The running period needs
  a fixing for every day on which the rate is published. No lookback, lockout or payment lag.
basis_swap: Two floating legs in one currency. A positive notional receives the first and pays the `other_` one.
cross_currency_swap: >-
  Two legs, each fixed if it has a coupon and else floating, with notionals exchanged at both ends. A positive
  notional receives the first. Each leg that is not in USD needs its currency's `basis_spread`, which is added
  to its discount curve. Notionals do not reset.
inflation_swap: >-
  Zero-coupon; a positive notional receives the compounded `coupon` and pays the growth of the `underlying`
  index. It must have started, or start within a week. No seasonality, and no year-on-year swaps.
cap: >-
  A European option on each period's term rate, including the first. Its `rate_volatility`, lognormal or normal,
  is named after the projection curve and holds caplet volatilities, not flat cap volatilities.
floor: As a `cap`.
swaption: >-
  European and physically settled, expiring at `maturity`; a `call` pays fixed. Black's or Bachelier's formula on
  the forward swap rate, as its `rate_volatility` is quoted. No shifted lognormal model.
cds: >-
  A positive notional sells protection. The average hazard rate to a date is the issuer's spread there over one
  less recovery, and default falls in the middle of a period. The last period ends on the unmoved `maturity`,
  and under ACT/360 or ACT/365F accrues on that day too. Protection that starts over a week ahead hedges no
  default until then. This is not the ISDA standard model.
cds_index: A `cds` on the index's own spread curve. Give the notional net of names that have defaulted.
securitisation: >-
  There is no tranche model. The payments of `cash_flows` are discounted at the constant spread that gives
  `price`. An unfunded tranche is a CDS with no recovery, worth its notional times the price less par. The flows
  do not move with rates or defaults, so there is no prepayment risk, vega or curvature. It stays
  standardised under internal models.
nth_to_default: As a `securitisation`, on a row of `tranches` that has `nth`.
equity: Quantity times price, of a share or an index.
equity_basket: >-
  A holding of each constituent of `underlying`, at its own price and in its own currency. `notional` is the
  basket's market value, so it needs no price series.
equity_forward: The forward on a share or index, with a continuous dividend yield, against `strike`.
equity_future: A margined `equity_forward`, so it is not discounted. No convexity adjustment.
equity_cfd: The shares, against their opening price `strike`. Financing charges are not valued.
equity_swap: >-
  Receives the total return of `quantity` shares from the price `strike`, and pays `coupon`, or else a floating
  rate, on their product. The price does not reset: after a reset, give the new one. It must have started, or
  start within a week.
equity_option: European. Black-Scholes with a continuous dividend yield, zero if the catalogue has none.
fx_cash: A balance in `currency`, at the spot rate.
fx_forward: >-
  Buys `quantity` of the `underlying` currency at `strike`. Each side is discounted on its own curve, plus its
  `basis_spread` if the catalogue has one.
fx_swap: An `fx_forward`, and the opposite exchange at `start_price` on `start_date` if that is still to come.
fx_option: >-
  European. Garman-Kohlhagen on `quantity` of the `underlying` currency. Its forward has no cross-currency basis.
commodity_spot: Quantity times the nearest price.
commodity_future: >-
  The price for its delivery date less the price dealt, `strike`. It is margined, so it is not discounted. A
  commodity with one price has a flat curve.
commodity_swap: >-
  Receives the price of `quantity` at the end of each period, and pays `strike`. The price is not averaged.
commodity_option: European. Black's formula on the forward price at expiry.
untraded_derivative: >-
  Weather, longevity and the like. It is not valued: `notional` is the bank's prudent figure. That is a position
  in the "other" commodity bucket under `basel-2013`, and bears the 1% residual risk add-on under `basel-2019`.
  It stays standardised under internal models.
