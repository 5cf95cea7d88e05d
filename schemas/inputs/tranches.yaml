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
  pool_capital: {<<: *share, doc: "K_SA, for an unrated tranche. Blank: the full weight."}
  delinquent_share: {<<: *share, doc: "W. Needed with `pool_capital`."}
