doc: Issuers of debt and shares, reference names, and indices. Buckets follow from these facts.
grain: one issuer or index
kept_by: date
is_input: true
key: [issuer_id]
columns:
  issuer_id: {type: text, required: true, doc: The name that trades and the catalogue use.}
  name: {type: text, doc: For people.}
  sector:
    type: text
    required: true
    values: [sovereign, local_government, government_backed, financial, real_estate, materials, energy,
             industrials, agriculture, consumer, transport, technology, telecoms, health_care, utilities,
             professional, other, index]
    doc: "The most material activity. `government_backed` is for non-financials."
  country: {type: country, required: true, doc: "The most material country, as an ISO 3166 code. `XS` or `EU` for a supranational."}
  rating: {type: rating, required: true, doc: "Long-term, in S&P, Fitch, Moody's or DBRS notation, or `UNRATED` or `DEFAULTED`. Of several joined by `/` or `;`, the second best counts."}
  covered_bond_rating: {type: rating, doc: "The rating of its covered bonds. Blank: `rating`."}
  market_cap_usd: {type: number, min: 0, doc: "Market capitalisation in US dollars; needed for equity positions. For an index, the total."}
  spread_curve: {type: text, doc: "A credit-spread curve's `name`, or `none` for debt that yields the risk-free curve. Blank: `issuer_id`."}
  zero_default_weight: {type: boolean, doc: "True where the supervisor allows a default risk weight of zero (MAR22.7; BCBS 265, 153). Blank: false, or under `eu-crr` and `uk-pra` [derived](eu-and-uk.md#default-risk)."}
  look_through: {type: boolean, doc: "For an index with constituents: false keeps it whole. Blank: true."}
  specific_risk: {type: text, values: [government, qualifying, other, exempt], doc: "Its category in the simplified approach (MAR40.6-12). Blank: from `sector` and `rating`."}
  diversified: {type: boolean, doc: "True for an equity index that is diversified, and so no sector index (MAR40.50)."}
  pd: {type: number, min: 0, max: 1, hint: "write 1% as 0.01", doc: "One-year probability of default, for the default model. Not market-implied."}
  country_loading: &loading {type: number, min: -1, max: 1, doc: "Loading on its systematic factor. Blank for both loadings: estimated from its share price."}
  sector_loading: *loading
  main_index: {type: boolean, doc: "True for a member of a main index whose shares are all quoted in the EU, which `eu-crr` counts as large at any size."}
  own_debt: {type: boolean, doc: "True for the bank itself. Under `eu-crr`, but for `ssa`, its debt bears no credit-spread or default risk (CRR 325c(3))."}
