# Standardised credit weights of the banking book, as in Table A10 of Best (2021).
extends: securitisation.yaml
credit:
  sectors: {sovereign: government, local_government: government, financial: bank}  # the rest are corporates
  weights:  # by the lowest rating that each covers
    government: {AA-: 0, A-: 0.2, BBB-: 0.5, B-: 1, DEFAULTED: 1.5, UNRATED: 1}
    bank: {AA-: 0.2, BBB-: 0.5, B-: 1, DEFAULTED: 1.5, UNRATED: 1}
    corporate: {AA-: 0.2, A-: 0.5, BB-: 1, DEFAULTED: 1.5, UNRATED: 1}
