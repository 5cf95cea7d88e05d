doc: "What each fund holds in all, or for a `mandate` the riskiest portfolio that it may hold. Optional."
grain: one holding of one fund
kept_by: date
is_input: true
is_rare: true
key: [fund_id, holding_id]
like: trades
without: [trade_id, desk, tranche, funded, leverage, correlation_hedge, option_hedge, book, designation, approval,
  exclusion, banking_book_capital, trade_date, underwriting_date, portfolio]
columns:
  fund_id: {type: text, required: true, doc: A fund of `funds`.}
  holding_id: {type: text, required: true, doc: Unique in the fund.}
