# Best (2021), part 2: least, greatest and mean capital after aggregation, in per cent of gross market value.
# By table, then by portfolio, then by approach.
rates:
  long only:
    SBM, ordinary currencies: [3.3, 4.4, 3.9]
    SBM, major currencies: [2.3, 3.1, 2.7]
    SSA: [3.0, 4.0, 3.5]
  long and short:
    SBM, ordinary currencies: [0.2, 2.1, 0.7]
    SBM, major currencies: [0.1, 1.5, 0.5]
    SSA: [0.8, 2.5, 1.6]
credit:
  long only: {SBM: [3.7, 5.4, 4.6], DRC: [10.1, 13.8, 12.2], SSA: &a [5.8, 7.7, 6.8], Banking book: &b [5.7, 7.2, 6.6]}
  long only, managed: {SBM: [1.7, 3.1, 2.3], DRC: [1.3, 2.7, 2.0], SSA: &c [0.8, 2.0, 1.4], Banking book: &d [2.4, 3.8, 3.1]}
  long and short: {SBM: [0.6, 2.2, 1.1], DRC: [1.3, 5.6, 3.4], SSA: *a, Banking book: *b}
  long and short, managed: {SBM: [0.3, 1.3, 0.6], DRC: [0.2, 1.0, 0.6], SSA: *c, Banking book: *d}
securitisations:
  long only: {SBM: [0.8, 1.1, 1.0], DRC: [23.0, 33.9, 27.7], SSA: &e [24.2, 35.0, 29.2], Banking book: *e}
  long only, managed: {SBM: [1.0, 2.3, 1.6], DRC: [2.4, 4.6, 3.6], SSA: &f [3.2, 6.1, 4.7], Banking book: *f}
  long and short: {SBM: [0.4, 0.7, 0.5], DRC: [3.3, 14.4, 7.7], SSA: *e, Banking book: *e}
  long and short, managed: {SBM: [0.4, 1.6, 0.8], DRC: [0.3, 2.0, 1.0], SSA: *f, Banking book: *f}
equity:
  long only: {SBM: [21.1, 22.3, 21.7], DRC: [8.2, 14.5, 11.1], SSA: &g [56.0, 56.0, 56.0]}
  long only, managed: {SBM: [16.7, 23.5, 19.3], DRC: [7.7, 10.9, 9.5], SSA: *g}
  long and short: {SBM: [3.7, 8.7, 4.7], DRC: [0.9, 6.2, 3.2], SSA: [30.5, 40.1, 34.7]}
  long and short, managed: {SBM: [4.0, 11.9, 5.6], DRC: [0.5, 5.3, 2.6], SSA: [29.4, 44.4, 34.8]}
fx:
  long only:
    SBM, 2 ordinary currencies: [14.0, 15.0, 14.3]
    SBM, 2 major currencies: [9.9, 10.6, 10.1]
    SSA, 2 currencies: &h [9.6, 9.6, 9.6]
    SBM, 7 ordinary currencies: [13.3, 13.7, 13.4]
    SBM, 7 major currencies: [9.4, 9.7, 9.5]
    SSA, 7 currencies: *h
  long and short:
    SBM, 2 ordinary currencies: [5.3, 15.0, 11.5]
    SBM, 2 major currencies: [3.8, 10.6, 8.1]
    SSA, 2 currencies: [4.8, 9.6, 8.2]
    SBM, 7 ordinary currencies: [3.1, 13.7, 6.6]
    SBM, 7 major currencies: [2.2, 9.7, 4.7]
    SSA, 7 currencies: [4.8, 9.6, 6.7]
commodity:
  long only: {SBM: [19.0, 24.1, 20.8], "SSA, ladder": &i [28.5, 28.5, 28.5], "SSA, simplified": *i}
  long and short: {SBM: [2.3, 7.7, 4.1], "SSA, ladder": [5.8, 15.3, 10.1], "SSA, simplified": [8.3, 18.0, 12.5]}
