# What an import passes over in any ORE trade, under the reason why that is safe.
The counterparty, the netting set and the user's own labels do not change a trade's market risk:
  - Envelope
A bond is valued for settlement on the run date, from its coupons' own dates, and no price is imported:
  - BondData/SettlementDays
  - BondData/Calendar
  - BondData/IssueDate
  - BondData/PriceQuoteMethod
  - BondData/PriceQuoteBaseValue
  - BondReferenceData/SettlementDays
  - BondReferenceData/Calendar
  - BondReferenceData/IssueDate
  - BondReferenceData/PriceQuoteMethod
  - BondReferenceData/PriceQuoteBaseValue
Labels, and names of market data that only ORE's own models read, do not change what a bond pays:
  - BondData/CreditGroup
  - BondData/IncomeCurveId
  - BondData/VolatilityCurveId
  - BondData/SubType
  - BondReferenceData/CreditGroup
  - BondReferenceData/IncomeCurveId
  - BondReferenceData/VolatilityCurveId
  - BondReferenceData/SubType
A schedule's name is only a target for references:
  - ScheduleData/@name
