doc: P&L under the scenarios of the `stress_tests` setting (BCBS 265, 195-202).
grain: one scenario of one node
kept_by: result
columns:
  scope: shared
  node: shared
  stress_test: {type: text, doc: The scenario's name.}
  pnl: {type: number, doc: Positive is a gain.}
