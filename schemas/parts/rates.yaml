# Further columns, by table.
trades:
  swap_tenor: {type: tenor, identifies: true, min: 0.25, max: 60, hint: "write ten years as 10Y", doc: "The length of the swap whose rate a constant-maturity coupon pays."}
  less_swap_tenor: {type: tenor, identifies: true, min: 0.25, max: 60, hint: "write two years as 2Y", doc: "For a spread: the length of the swap whose rate is taken off."}
  swap_frequency: {type: period, identifies: true, doc: The period of that swap's fixed leg.}
  swap_day_count: {type: day_count, identifies: true, doc: Of that swap's fixed leg.}
  swap_float_frequency: {type: period, identifies: true, doc: "The period of that swap's floating leg. Blank: `swap_frequency`."}
  delivery_date: {type: date, identifies: true, doc: The delivery of the future that an option is on.}
  margined: {type: boolean, identifies: true, doc: "True if an option's value is settled daily, as a future's is; false if its premium was paid."}
  option_price: {type: number, unit: price, min: 0, doc: "The price at which a margined option was dealt, or last settled, for one unit of the underlying."}
  deflation_floor: {type: boolean, identifies: true, doc: "True if an inflation-linked bond repays at least par. Blank: valued with no floor, and warned of."}
legs:
  coupon_date: {type: date, doc: When an option on a constant-maturity rate pays.}
  shorter_end_date: {type: date, doc: "For an option on a spread: the end of the shorter swap, whose rate is taken off."}
  coupons_per_year: {type: number, doc: How often the par yield of a cash-settled swaption compounds.}
  reset_margins: {type: numbers, doc: "The margin that each floating period behind a swaption pays, for one of notional."}
  index_ratio: {type: number, doc: "On a year-on-year option whose year has begun: today's index over its base."}
