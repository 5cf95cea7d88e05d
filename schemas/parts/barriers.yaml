# Further columns, by table.
trades:
  lower_barrier: {type: number, unit: price, identifies: true, min: 1.0e-12, hint: leave it blank if there is none, doc: "A price at or below which an option is knocked in or out, in the unit of `strike`."}
  upper_barrier: {type: number, unit: price, identifies: true, min: 1.0e-12, hint: leave it blank if there is none, doc: A price at or above which it is.}
  barrier_type: {type: text, identifies: true, values: [knock_in, knock_out, one_touch, no_touch], doc: "What a hit of either barrier does. The first two are for a barrier option, and the others for a touch option."}
  barrier_monitoring: {type: text, identifies: true, values: [continuous, daily, expiry], doc: "When the price is held against the barriers: always, at each day's close, or only at expiry."}
  barrier_hit: {type: boolean, identifies: true, doc: True if a barrier has been hit on or before the run date.}
  payout: {type: number, unit: price, identifies: true, min: 1.0e-12, hint: the sign goes on quantity, doc: "The cash that a digital or touch option pays for each unit of `quantity`."}
  rebate: {type: number, unit: price, identifies: true, min: 0, hint: the sign goes on quantity, doc: "The cash that a barrier option pays for each unit of `quantity` if it is knocked out, or never knocked in."}
  paid_in: {type: text, identifies: true, values: [cash, underlying], doc: "What a digital or touch option pays: `payout` in `currency`, or `quantity` units of the underlying, such as the foreign currency."}
  paid_at: {type: text, identifies: true, values: [hit, expiry], doc: "When a one-touch option, or a knock-out's rebate, is paid. Blank: at expiry."}
legs:
  lower_barrier: {type: number, doc: As in `trades`.}
  upper_barrier: {type: number, doc: As in `trades`.}
  barrier_type: {type: text, doc: As in `trades`. A rebate is a touch option.}
  barrier_monitoring: {type: text, doc: As in `trades`.}
  paid_in: {type: text, doc: "What a digital or touch leg pays for each unit of `amount`: `cash`, which is `strike`, or one of the `underlying`."}
  paid_at: {type: text, doc: As in `trades`.}
