doc: Trades that moved between books and are still held, with the surcharge that they carry (BCBS 265, 26).
grain: one move of one trade
kept_by: result
columns:
  trade_id: shared
  desk: shared
  switched_on: {type: date, doc: The run date on which the move was first seen.}
  from_book: {type: text, doc: "`trading` or `banking`."}
  to_book: {type: text, doc: The other.}
  banking_book_capital: {type: number, doc: The bank's figure on that date.}
  surcharge: {type: number, doc: "The trade's share, by `banking_book_capital`, of the fall in total capital on that date."}
