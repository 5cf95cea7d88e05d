doc: The sensitivities input, as it was read. Its layout is on the sensitivities page.
grain: one row of the file
kept_by: date
is_input: true
columns:
  risk_type:
    type: text
    required: true
    values: [GIRR_DELTA, GIRR_VEGA, GIRR_CURV, CSR_NS_DELTA, CSR_NS_VEGA, CSR_NS_CURV, CSR_SNC_DELTA, CSR_SNC_VEGA,
             CSR_SNC_CURV, CSR_SC_DELTA, CSR_SC_VEGA, CSR_SC_CURV, EQ_DELTA, EQ_VEGA, EQ_CURV, COMM_DELTA, COMM_VEGA,
             COMM_CURV, FX_DELTA, FX_VEGA, FX_CURV, DRC_NS, DRC_SNC, DRC_SC, RRAO_1_PERCENT, RRAO_01_PERCENT]
    doc: What the amount is.
  amount: {type: number, required: true, min: -1.0e+21, max: 1.0e+21, doc: "The sensitivity, curvature, jump to default or notional. A file may give `amount_usd` instead."}
  portfolio_id: {type: text, doc: "The desk. Blank: the row counts for the firm alone, or in a run that has `desks` is refused."}
  trade_id: {type: text, doc: It may not be in `trades` too.}
  qualifier: {type: text, doc: "The currency, issuer, tranche or commodity."}
  bucket: {type: text, doc: The bucket.}
  label1: {type: text, doc: "The tenor, option maturity or curvature direction."}
  label2: {type: text, doc: "The curve, location, underlying maturity or seniority."}
  label3: {type: text, doc: Kept and not used.}
  amount_currency: {type: currency, doc: "Blank: the reporting currency."}
  amount_usd: {type: number, min: -1.0e+21, max: 1.0e+21, doc: "The amount in US dollars. Used where `amount` is blank, or `amount_currency` has no FX rate."}
  end_date: {type: date, doc: Maturity of a default exposure.}
  credit_quality: {type: text, doc: "A rating, `UNRATED`, `DEFAULTED` or `ZERO_RW`; or a tranche's weight as a fraction."}
  variant: {type: text, doc: "Blank, or `1` for vega, `1a` for curvature and `2` for default risk."}
  sensitivity_id: {type: text, doc: Kept. One that is repeated gets a warning.}
  rrao_exemption: {type: text, values: [listed, clearable, back_to_back, internal_offset, hedge, temporary_relief], doc: "Why the residual risk add-on [may not apply](basel-2019.md#residual-risk)."}
  standalone_fund: {type: text, doc: "The fund that the row belongs to, if that is [capitalised alone](funds.md#capitalised-alone)."}
  long_short_ind: {type: code, pattern: "^(?:L|S|LONG|SHORT)$", hint: write L or S, doc: Checked against the sign of the amount.}
  covered_bond_ind: {type: boolean, doc: "True makes a senior default exposure covered. Checked against a credit-spread bucket."}
  tranche_thickness: &share {type: number, min: 0, max: 1, hint: "write 10% as 0.1", doc: Detachment less attachment.}
  attachment: {<<: *share, doc: As a fraction of the pool.}
  detachment: {<<: *share, doc: As a fraction of the pool.}
  pool_capital: {<<: *share, doc: "K_SA: 8% of the pool's average standardised risk weight."}
  delinquent_share: {<<: *share, doc: "W: the delinquent share of the part of the pool whose status is known."}
  unknown_share: {<<: *share, doc: "The share whose status is unknown. Blank: none."}
  stc: {type: boolean, doc: "True for a simple, transparent and comparable securitisation."}
  resecuritisation: {type: boolean, doc: True for a re-securitisation.}
  pool_irb_capital: {<<: *share, doc: "K_IRB, with expected loss. It selects [SEC-IRBA](securitisations.md#weights)."}
  pool_type: {type: text, values: [wholesale, retail], doc: "For SEC-IRBA."}
  effective_number: {type: number, min: 1, doc: "N, the effective number of exposures. SEC-IRBA needs it of a wholesale pool."}
  pool_lgd: {<<: *share, doc: "The pool's exposure-weighted loss given default, for SEC-IRBA."}
  supervisory_p: {type: number, min: 0, max: 10, doc: "The bank's own p for SEC-IRBA, after any STC relief, in place of `effective_number` and `pool_lgd`. It is floored at 0.3."}
  auto_or_equipment: {type: boolean, doc: "True for a pool of auto loans, auto leases or equipment leases (CRR 254(2)). Blank: false, with a warning where it matters."}
  pool_id: {type: text, doc: "The very assets behind a tranche, for [replication](securitisations.md#replication). Blank: for `DRC_SC` the qualifier, and else no replication."}
  pool_names: {type: text, doc: "For `DRC_SC`: each name of the series with its share and its default risk weight, as JSON."}
  other_columns: {type: text_map, doc: Any further columns of the file.}
  portfolio: {type: text, doc: "A part of the desk, as in `trades`. It is not `portfolio_id`, which is the desk."}
