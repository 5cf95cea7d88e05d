# What an import passes over in any FpML trade, under the reason why that is safe.
An id is only a target for references:
  - "@id"
Identifiers, labels and regulatory reports do not change what is paid:
  - tradeHeader
  - productType
  - productId
  - primaryAssetClass
  - secondaryAssetClass
  - assetClass
  - embeddedOptionType
  - otherPartyPayment/paymentType
  - trade/approvals
A party's account does not change which side the party is on:
  - payerAccountReference
  - receiverAccountReference
  - buyerAccountReference
  - sellerAccountReference
  - otherPartyPayment/settlementInformation
Legal terms that say who brokered, who calculates and which law holds:
  - calculationAgent
  - calculationAgentBusinessCenter
  - trade/brokerPartyReference
  - trade/determiningParty
  - trade/barrierDeterminationAgent
  - trade/hedgingParty
  - documentation
  - governingLaw
Collateral is returned, and bears on counterparty risk alone:
  - trade/collateral
