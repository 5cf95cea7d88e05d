# Securitisations under the CRR, where they differ from Basel. Numbers are its articles, and each rule is FIRST-HAND
# for the EU. For the UK the buckets and the cap are SECOND-HAND. Its order of approaches was not found.
# CHOICE: the EU's, which FROM MEMORY it inherited.
securitisation:
  # 254(1)-(2): SEC-IRBA, SEC-SA, SEC-ERBA. A rated tranche takes SEC-ERBA above either of these weights, or if its
  # pool is auto loans, auto leases or equipment leases.
  standardised_first: {max_sa_weight: 0.25, max_erba_weight: 0.75}
  elects_ratings: false  # 254(3). Discretion: true for SEC-ERBA ahead of SEC-SA on every rated tranche
  other_assets: retail_or_wholesale  # 325aa(4): 45 buckets. CHOICE: wholesale, unless the pool is said to be retail.
  capped_at_fair_value: true  # 325aa(3)
