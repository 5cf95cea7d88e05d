doc: What the indices of `issuers` hold. Optional.
grain: one name in one index
kept_by: date
is_input: true
key: [index_id, issuer_id]
columns:
  index_id: {type: text, required: true, doc: An issuer whose sector is `index`.}
  issuer_id: {type: text, required: true, doc: A single name of `issuers`.}
  weight: {type: number, required: true, min: 0, max: 1, hint: "write 5% as 0.05", doc: Share of the index's value. An index's weights add up to 1.}
