# Further columns, by table.
trades:
  first_regular_date: {type: date, identifies: true, doc: "The end of an odd first period, unadjusted."}
  last_regular_date: {type: date, identifies: true, doc: "The start of an odd last period, unadjusted."}
  payment_lag: {type: integer, identifies: true, min: 0, max: 30, doc: "Business days from the end of a period to its payment. Blank: 0."}
  ex_coupon_days: {type: integer, identifies: true, min: 0, max: 30, doc: "Business days before a coupon's payment from which the bond trades without it. Blank: 0."}
  in_arrears: {type: boolean, identifies: true, doc: "True where a term rate fixes at the end of the period that pays it."}
  lookback_days: {type: integer, identifies: true, min: 0, max: 30, doc: "Each day earns the overnight rate of so many business days before. Blank: 0."}
  observation_shift: {type: boolean, identifies: true, doc: "True where, with `lookback_days`, each fixing is weighted by its own days and not by those of the period."}
  lockout_days: {type: integer, identifies: true, min: 0, max: 30, doc: "So many last overnight fixings of a period repeat the one before them. Blank: 0."}
  overnight_averaging: {type: boolean, identifies: true, doc: "True where overnight rates are averaged arithmetically, and not compounded."}
legs:
  repaid_share: {type: number, doc: "On a stream whose notional steps: the share of `principal`, its largest notional, that ends with this coupon."}
  last_fixing_date: {type: date, doc: "The last day on which an overnight rate is observed."}
  fixing_weight: {type: number, doc: "The days of interest that each day from `start_date` until then earns. Blank: 1."}
  last_fixing_weight: {type: number, doc: "Those that each day from then to `end_date` earns, as in a lockout. Blank: 1."}
  known_rate: {type: number, doc: "The part of an option's floating rate that past fixings have settled."}
  rate_multiple: {type: number, doc: "What turns the interest on one, still to be fixed, into the rest of that rate."}
  variance_years: {type: number, doc: "The time over which that rate has its full volatility."}
