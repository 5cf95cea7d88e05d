# What an import passes over in any FpML trade, under the reason why that is safe.
An id is only a target for references:
  - "@id"
Identifiers, labels and regulatory reports do not change what is paid:
  - tradeHeader
  - productType
  - productId
  - primaryAssetClass
  - secondaryAssetClass
Legal terms that say who calculates and which law holds:
  - calculationAgent
  - calculationAgentBusinessCenter
  - documentation
  - governingLaw
