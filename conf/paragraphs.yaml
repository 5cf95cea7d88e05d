# The paragraphs that `frtb explain` cites: by method, then by "component", "component risk_class" or
# "component measure". A pair is the charge's paragraphs, and those of its weights. A rulebook whose
# `citations` is crr looks under "crr <method>" first.
sensitivities:
  capital: MAR20.4
  sbm girr: [MAR21.39-50, MAR21.42-44]
  sbm csr_ns: [MAR21.51-57, MAR21.53]
  sbm csr_sc: [MAR21.58-61, MAR21.59]
  sbm csr_snc: [MAR21.62-71, MAR21.64-67]
  sbm equity: [MAR21.72-80, MAR21.77]
  sbm commodity: [MAR21.81-85, MAR21.82]
  sbm fx: [MAR21.86-89, MAR21.87-88]
  sbm vega: [MAR21.90-95, MAR21.92]
  sbm curvature: [MAR21.96-101, MAR21.98-99]
  drc csr_ns: [MAR22.9-26, MAR22.24]
  drc csr_snc: [MAR22.27-35, MAR22.34]
  drc csr_sc: [MAR22.36-45, MAR22.42-43]
  rrao: MAR23.8
  fund_short: MAR21.35-38
  switching_surcharge: BCBS 265, 26
positions:
  capital: BCBS 265, Annex 1
  vertex girr: ["BCBS 265, 91-100", "BCBS 265, 98"]
  vertex csr_ns: ["BCBS 265, 101-110", "BCBS 265, 106-107"]
  vertex csr_snc: ["BCBS 265, 111-123", "BCBS 265, 116-120"]
  vertex equity: ["BCBS 265, 124-130", "BCBS 265, 126-127"]
  vertex commodity: ["BCBS 265, 131-136", "BCBS 265, 133"]
  vertex fx: BCBS 265, 137-145
  drc csr_ns: ["BCBS 265, 146-155", "BCBS 265, 152-153"]
  drc csr_snc: BCBS 265, 156-162
  options: BCBS 265, 163-175
  convertibles: BCBS 265, 70
  switching_surcharge: BCBS 265, 26
simplified_positions:
  capital: MAR40.2
  specific: MAR40.5-22
  specific equity: MAR40.41-52
  general girr: MAR40.23-37
  general equity: MAR40.41-52
  general fx: MAR40.53-62
  general commodity: MAR40.63-73
  options: MAR40.74-86
  credit: Best (2021), Table A10; CRE41-42
  switching_surcharge: BCBS 265, 26
factor_positions:
  fuller: BaFin (2012), formulas (1)-(6)
  drc: BaFin (2012), 4.1
basel-2019:
  capital: MAR33.43
  modelled: MAR33.41
  drc: MAR33.22
  amber_surcharge: MAR33.45
  standardised: MAR33.40
  cap: MAR33.43
  imcc: MAR33.15
  ses: MAR33.17
  default_risk: MAR33.20
  es_current: MAR33.4
  es_stressed: MAR33.5-7
basel-2013:
  capital: BCBS 265, 194
  modelled: BCBS 265, 192
  drc: BCBS 265, 186
  standardised: BCBS 265, 193
  average_floor: BCBS 265, 181(j)
  imcc: BCBS 265, 189
  ses: BCBS 265, 187-191
  default_risk: BCBS 265, 186
  es_current: BCBS 265, 181
  es_stressed: BCBS 265, 181(d)
basel-2.5:
  crm: Interpretive issues, 2.1.8
crr sensitivities:
  capital: Art. 325c
  sbm girr: [Art. 325ae-325ag, Art. 325ae]
  sbm csr_ns: [Art. 325ah-325aj, Art. 325ah]
  sbm csr_sc: [Art. 325ak-325al, Art. 325ak]
  sbm csr_snc: [Art. 325am-325ao, Art. 325am]
  sbm equity: [Art. 325ap-325ar, Art. 325ap]
  sbm commodity: [Art. 325as-325au, Art. 325as]
  sbm fx: [Art. 325av-325aw, Art. 325av]
  sbm vega: [Art. 325ax-325ay, Art. 325ax]
  sbm curvature: [Art. 325ax-325ay, Art. 325ax]
  drc csr_ns: [Art. 325w-325y, Art. 325y]
  drc csr_snc: [Art. 325z-325aa, Art. 325aa]
  drc csr_sc: [Art. 325ab-325ad, Art. 325ad]
  rrao: Art. 325u
  sbm_multiplier: Art. 495s(1)
  own_multiplier: Art. 495v
crr simplified_positions:
  capital: Art. 325(2)
  specific: Art. 335-338
  specific equity: Art. 342
  general girr: Art. 339-340
  general equity: Art. 343
  general fx: Art. 351-354
  general commodity: Art. 359-361
  simplified_multiplier: Art. 495s(2)
crr basel-2019:
  capital: Art. 325ba
  modelled: Art. 325ba
  drc: Art. 325ba
  amber_surcharge: Art. 325ba
  standardised: Art. 325ba
  cap: Art. 325ba
  imcc: Art. 325bb
  ses: Art. 325bk
  default_risk: Art. 325bn
  es_current: Art. 325bc
  es_stressed: Art. 325bc
  own_multiplier: Art. 495v
