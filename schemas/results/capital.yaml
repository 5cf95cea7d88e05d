doc: "Capital. Under `ima` there is a row for the firm only."
grain: one node
kept_by: result
columns:
  scope: shared
  node: shared
  capital: {type: number, doc: The capital requirement.}
  rwa: {type: number, doc: "Risk-weighted assets: 12.5 times capital."}
