# The PRA's rules of PS1/26, where they differ from Basel. They keep the CRR's article numbers, which the comments
# cite. The PRA's text was not seen, so every figure is SECOND-HAND unless it is marked FROM MEMORY or CHOICE.
# docs/methodology/eu-and-uk.md says what the marks mean.
name: uk-pra
extends: [basel-2019, parts/uk_simplified.yaml, parts/eu_securitisation.yaml, parts/uk_models.yaml]
methods: {sa: sbm, ssa: simplified}
citations: crr
home_countries: &home [GB]
zero_weights: {lowest_rating: AA-}  # 325y. FROM MEMORY: those sovereigns, and UK government debt in sterling.
cautions:
  sa: &second_hand "uk-pra is known second-hand: check its figures against the PRA's text"
  ssa: *second_hand
  ima: *second_hand
  funds: "the UK's rule on funds was not found, so the EU's is applied (CRR 325j)"

dated:
  before_the_rules:
    end: 2026-12-31
    rules:
      cautions:
        sa: &not_yet "uk-pra is known second-hand, and sets capital only from 2027-01-01"
        ssa: *not_yet
  before_internal_models:
    end: 2027-12-31
    rules:
      cautions: {ima: "uk-pra is known second-hand, and its internal models set capital only from 2028-01-01"}

sbm:  # The reliefs by the root of two are compulsory, for Basel's lists (325ae, 325av).
  vega:
    printed_weights: {20: 0.7778}  # 325ax
    sensitivity: absolute_bump  # 325s

  csr_ns:  # CHOICE: a covered bond below investment grade takes its sector's bucket, as under basel-2019.
    home_countries: *home
    home_sovereign_bucket: 1  # 325ah
    gamma:  # 325aj: sector times rating, which reaches the indices too
      - [1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0, 0.45, 0.225]
      - [0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0.1, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0, 0.45, 0.225]
      - [0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0.2, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0, 0.45, 0.225]
      - [0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0.05, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0, 0.45, 0.225]
      - [0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0.15, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0, 0.45, 0.225]
      - [0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0.2, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0, 0.45, 0.225]
      - [0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0.05, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0, 0.45, 0.225]
      - [0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0, 0.45, 0.225]
      - [0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0.05, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0, 0.225, 0.45]
      - [0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0.05, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0, 0.225, 0.45]
      - [0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0, 0.225, 0.45]
      - [0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0.025, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0, 0.225, 0.45]
      - [0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0.075, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0, 0.225, 0.45]
      - [0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0.1, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0, 0.225, 0.45]
      - [0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0.025, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0, 0.225, 0.45]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]
      - [0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0, 1, 0.375]
      - [0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0, 0.375,
        1]

  equity:
    large_cap: {amount: 1.6e+9, currency: GBP}  # 325bd(9)
    large_above_threshold: true

  commodity:  # 325as-325au. CHOICE: a plain 3 is refused.
    groups: {electricity: 3a, carbon: 3b}
    risk_weights: {3: null, 3a: 0.6, 3b: 0.6}
    name_correlation: {3: null, 3a: 0.4, 3b: 0.4}
    gamma:  # 1, 2, 3a, 3b, then 4 to 11
      - [1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]

  index:  # 325i, 325ah
    min_market_cap: {amount: 3.2e+10, currency: GBP}
    credit_by_count: true

drc:
  # 325ad floors each bucket at zero. It may be a drafting slip. CHOICE: follow it; Basel's figure is 0.5.
  ctp_short_credit: 0

rrao:
  offsets_in_part: true  # 325u

funds:  # CHOICE: the EU's, since the UK's 325j was not found.
  fall_back_alone: true
  high_yield_uplift: false
  default_risk_by_mandate: true
  ineligible_short_weight: 0
