# The simplified approach of the CRR, where it differs from Basel's. Numbers are its articles. A figure is
# FIRST-HAND unless it is marked. parts/uk_simplified.yaml takes these over, and undoes what is the EU's alone.
simplified:
  # 325(2): the specific risk of Article 337 is not scaled. CHOICE: baskets (332) and the correlation portfolio (338)
  # are scaled as debt.
  scaling: {securitisation: 1}
  specific:
    by_credit_weight:
      # 336(1): the highest credit-risk weight of each group, and its charge in each maturity band.
      # CHOICE: a weight that the table does not name, such as 75%, goes to the next group up.
      groups:
        - {up_to: 0, charges: [0, 0, 0]}
        - {up_to: 0.1, charges: [0.00125, 0.005, 0.008]}  # 336(3): covered bonds, at half the next group's
        - {up_to: 0.5, charges: [0.0025, 0.01, 0.016]}
        - {up_to: 1, charges: [0.08, 0.08, 0.08]}
        - {up_to: 1.5, charges: [0.12, 0.12, 0.12]}
      qualifying_weight: 0.5  # what `specific_risk: qualifying` stands for
      other_weight: 1  # the least that `specific_risk: other` stands for
      # The rest are corporates. CHOICE: every financial issuer is an institution.
      sectors: {sovereign: government, local_government: local_government, financial: institution}
      credit_weights:  # FROM MEMORY, and a run says so. By the lowest rating that each covers.
        # 114. A weight of zero comes from zero_weights alone. CHOICE: any other at step 1 weighs 20%.
        government: {A-: 0.2, BBB-: 0.5, B-: 1, DEFAULTED: 1.5, UNRATED: 1}
        local_government: {AA-: 0.2, BBB-: 0.5, B-: 1, DEFAULTED: 1.5, UNRATED: 1}  # 115
        # 120. CHOICE: an unrated one is of grade B (121).
        institution: {AA-: 0.2, A-: 0.3, BBB-: 0.5, B-: 1, DEFAULTED: 1.5, UNRATED: 0.75}
        corporate: {AA-: 0.2, A-: 0.5, BBB-: 0.75, BB-: 1, DEFAULTED: 1.5, UNRATED: 1}  # 122
      # 129, FROM MEMORY. CHOICE: only rated ones of home_countries; any other is weighed as senior debt.
      covered_weights: {AA-: 0.1, BBB-: 0.2, B-: 0.5, C: 1, DEFAULTED: 1.5, UNRATED: 1}
      subordinated_weight: 1.5  # 128, FROM MEMORY: of an institution's or a corporate's non-senior debt
  general:
    outer_zones: 1.5  # 339, 340
    duration_zones: {edges: [1, 3.6], yield_changes: [0.01, 0.0085, 0.007], matched: 0.02}  # 340
  equity: {index: 0, index_futures_only: true}  # 344
  funds: {position: 0.32, with_fx: 0.4}  # 348. CHOICE for the EU: scaled as equity.
  fx_reliefs:
    threshold: 0.02  # 351, of the setting own_funds
    correlated: 0.04  # 354(1)
    correlated_pairs: []  # Discretion. The official list changes, and is not shipped.
    pegged: 0.016  # 354(4), for the currencies of sbm.pegs
  commodity:
    extended:  # 361, with `method: extended`. CHOICE: livestock is agricultural.
      precious_metals: {groups: [precious_metals], spread: 0.01, carry: 0.003, net: 0.08}
      base_metals: {groups: [metals], spread: 0.012, carry: 0.005, net: 0.1}
      agricultural: {groups: [grains, softs, livestock], spread: 0.015, carry: 0.006, net: 0.12}
  options:
    caution: "is charged by Basel's rules for options: those of Regulation 528/2014 were not checked"
