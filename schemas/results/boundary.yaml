doc: Every trade that is not simply in the trading book.
grain: one trade
kept_by: date
columns:
  trade_id: shared
  desk: shared
  declared_book: {type: text, doc: The book that the input gives.}
  book: {type: text, doc: "The book that it is capitalised in: an unapproved deviation from paragraph 11 is put in the trading book."}
  treatment: {type: text, doc: "`full`, `fx_and_commodity` or `excluded`."}
  exclusion: {type: text, doc: As in `trades`.}
  deviation: {type: text, doc: The presumption that the declared book goes against.}
  approval: {type: text, doc: As in `trades`.}
