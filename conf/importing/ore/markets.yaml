# What an import passes over in ORE's FX, equity, commodity and credit products, under the reason why that is safe.
The source of a fixing does not change the rate that is expected:
  - FxForwardData/SettlementData/FXIndex
  - FxOptionData/FXIndex
  - FxDigitalOptionData/FXIndex
  - FxEuropeanBarrierOptionData/FXIndex
These say where ORE looks up past prices, and whether a barrier was hit is settled from StartDate and OverrideTriggered:
  - FxBarrierOptionData/FXIndex
  - FxDoubleBarrierOptionData/FXIndex
  - FxKIKOBarrierOptionData/FXIndex
  - FxTouchOptionData/FXIndex
  - FxDoubleTouchOptionData/FXIndex
  - FxBarrierOptionData/Calendar
  - FxDoubleBarrierOptionData/Calendar
  - FxKIKOBarrierOptionData/Calendar
  - FxTouchOptionData/Calendar
  - FxDoubleTouchOptionData/Calendar
  - EquityBarrierOptionData/EQIndex
  - EquityDoubleBarrierOptionData/EQIndex
  - EquityTouchOptionData/EQIndex
  - EquityDoubleTouchOptionData/EQIndex
  - EquityBarrierOptionData/Calendar
  - EquityDoubleBarrierOptionData/Calendar
  - EquityTouchOptionData/Calendar
  - EquityDoubleTouchOptionData/Calendar
A price that moves continuously reaches a barrier when it crosses it:
  - BarrierData/StrictComparison
Labels, and names of market data that only ORE's own models read, do not change what a credit swap pays:
  - CreditDefaultSwapOptionData/Term
  - IndexCreditDefaultSwapOptionData/IndexTerm
  - IndexCreditDefaultSwapData/IssuerId
  - BasketData/Name/IssuerId
  - BasketData/Name/Qualifier
  - CreditIndexReferenceData/IndexFamily
A tag only pairs a fixed leg with a floating one, and a commodity swap is imported only with one of each:
  - CommodityFixedLegData/Tag
  - CommodityFloatingLegData/Tag
The collateral of a repo stays at the risk of its lender, and does not change the cash:
  - BondRepoData/BondData
These only say how ORE reports the sum of the components:
  - CompositeTradeData/Currency
  - CompositeTradeData/NotionalCalculation
  - CompositeTradeData/NotionalOverride
