doc: Securitisation tranches and nth-to-default baskets. Optional.
grain: one tranche
kept_by: date
is_input: true
key: [tranche_id]
columns:
  tranche_id: {type: text, required: true, doc: The name that trades use.}
  pool_id: {type: text, required: true, doc: "The pool or index series. Pools whose names overlap by over 80% share one id. In the correlation portfolio, an index of `issuers`."}
  asset_class:
    type: text
    required: true
    values: [corporate_cdo, clo, rmbs_prime, rmbs_mid_prime, rmbs_subprime, cmbs, student_loans, credit_cards, auto,
             abcp, cdo_squared, sme, other_retail, other_wholesale, other]
    doc: "What the pool holds. `corporate_cdo` covers index tranches and baskets."
  region: {type: text, required: true, values: [asia, europe, north_america, other], doc: Of the pool.}
  rating: {type: rating, required: true, doc: "Long-term, or `UNRATED`."}
  senior: {type: boolean, required: true, doc: Whether it has the first claim on the pool.}
  attachment: &share {type: number, min: 0, max: 1, hint: "write 3% as 0.03", doc: As a fraction of the pool. Blank for a basket.}
  detachment: *share
  nth: {type: integer, min: 1, doc: "For a basket of the pool's `constituents`: which default triggers it."}
  last_nth: {type: integer, min: 1, doc: "For a basket that pays on each default from `nth` to this one. A trade's notional is then that of them all."}
  index_family: {type: text, doc: "For a tranche of a standard index: the name that its series share."}
  correlation_trading: {type: boolean, doc: True in the correlation trading portfolio (MAR20.5).}
  stc: {type: boolean, doc: "True for a simple, transparent and comparable securitisation."}
  resecuritisation: {type: boolean, doc: True for a re-securitisation.}
  granular: {type: boolean, doc: "For `basel-2.5`: false if the pool has in effect under six exposures. Blank: true, unless it lists fewer `constituents`."}
  pool_capital: {<<: *share, doc: "K_SA, for SEC-SA. A tranche that no approach can weigh takes the full weight."}
  delinquent_share: {<<: *share, doc: "W. Needed with `pool_capital`."}
  unknown_share: {<<: *share, doc: "The share of the pool whose delinquency is unknown. Blank: none."}
  pool_irb_capital: {<<: *share, doc: "K_IRB, with expected loss. It selects [SEC-IRBA](securitisations.md#weights)."}
  pool_type: {type: text, values: [wholesale, retail], doc: "For SEC-IRBA. Under `eu-crr` and `uk-pra` it also sets the default risk bucket of the class `other`."}
  effective_number: {type: number, min: 1, doc: "N, the effective number of exposures. SEC-IRBA needs it of a wholesale pool."}
  pool_lgd: {<<: *share, doc: "The pool's exposure-weighted loss given default, for SEC-IRBA."}
  supervisory_p: {type: number, min: 0, max: 10, doc: "The bank's own p for SEC-IRBA, after any STC relief, in place of `effective_number` and `pool_lgd`. It is floored at 0.3."}
  auto_or_equipment: {type: boolean, doc: "True for a pool of auto loans, auto leases or equipment leases (CRR 254(2)). Blank: true of the class `auto`, and else false, with a warning where it may matter."}
  pool_has_resecuritisation: {type: boolean, doc: "For `basel-2.5`: a senior re-securitisation takes the senior weight only if this is false."}
  asset_pool: {type: text, doc: "The very assets behind it, for [replication](securitisations.md#replication) outside the correlation portfolio. Blank: `pool_id`, with a warning where tranches could offset."}
