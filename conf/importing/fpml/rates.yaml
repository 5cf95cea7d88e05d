# What an import passes over in FpML's rates products, under the reason why that is safe.
References that the schema requires to point into the stream or the product that holds them:
  - paymentDates/calculationPeriodDatesReference
  - resetDates/calculationPeriodDatesReference
  - stubCalculationPeriodAmount/calculationPeriodDatesReference
  - notionalStepParameters/calculationPeriodDatesReference
  - resetDates/fixingDates/dateRelativeTo
  - resetDates/initialFixingDate/dateRelativeTo
  - fra/fixingDateOffset/dateRelativeTo
  - varyingNotionalFixingDates/dateRelativeTo
  - varyingNotionalInterimExchangePaymentDates/dateRelativeTo
  - europeanExercise/exerciseFee/notionalReference
They restate what the terms give. Cash flows that say they do not are checked, or refused:
  - cashflows/paymentCalculationPeriod
  - cashflows/principalExchange
  - swaption/swaptionAdjustedDates
  - cancelableProvision/cancelableProvisionAdjustedDates
  - extendibleProvision/extendibleProvisionAdjustedDates
  - termDeposit/tenorName
  - termDeposit/tenorPeriod
How, where and at what hour notice is given does not change what an option is worth:
  - swaption/exerciseProcedure
  - swaption/calculationAgent
  - cancelableProvision/exerciseNotice
  - cancelableProvision/followUpConfirmation
  - extendibleProvision/exerciseNotice
  - extendibleProvision/followUpConfirmation
  - europeanExercise/earliestExerciseTime
  - europeanExercise/expirationTime
  - bermudaExercise/earliestExerciseTime
  - bermudaExercise/latestExerciseTime
  - bermudaExercise/expirationTime
  - americanExercise/earliestExerciseTime
  - americanExercise/latestExerciseTime
  - americanExercise/expirationTime
If it pays to exercise a part, it pays to exercise the whole. A largest amount is not listed:
  - swaption/europeanExercise/partialExercise
  - cancelableProvision/europeanExercise/partialExercise
  - multipleExercise/notionalReference
  - multipleExercise/integralMultipleAmount
  - multipleExercise/minimumNotionalAmount
Where a delivered swap is cleared does not change what it pays:
  - swaption/physicalSettlement
Details of a term that is approximated as a whole, with an assumption that the user is shown:
  - floatingRateCalculation/finalRateRounding
  - initialStub/floatingRate/indexTenor
  - finalStub/floatingRate/indexTenor
  - europeanExercise/exerciseFee/feePaymentDate
  - fxLinkedNotionalSchedule/fxSpotRateSource
  - settlementProvision/nonDeliverableSettlement/fxFixingDate
  - settlementProvision/nonDeliverableSettlement/fxFixingSchedule
  - settlementProvision/nonDeliverableSettlement/settlementRateOption
  - settlementProvision/nonDeliverableSettlement/priceSourceDisruption
  - swaption/cashSettlement/cashSettlementValuationTime
  - swaption/cashSettlement/cashSettlementValuationDate
  - swaption/cashSettlement/cashSettlementPaymentDate
  - swaption/cashSettlement/cashPriceMethod
  - swaption/cashSettlement/cashPriceAlternateMethod
  - swaption/cashSettlement/collateralizedCashPriceMethod
  - swaption/cashSettlement/zeroCouponYieldAdjustedMethod
  - swaption/cashSettlement/parYieldCurveUnadjustedMethod
  - swaption/cashSettlement/parYieldCurveAdjustedMethod
  - swaption/cashSettlement/midMarketValuation
  - swaption/cashSettlement/replacementValue
  - earlyTerminationProvision/mandatoryEarlyTermination
  - earlyTerminationProvision/mandatoryEarlyTerminationDateTenor
  - earlyTerminationProvision/optionalEarlyTermination
  - earlyTerminationProvision/optionalEarlyTerminationParameters
  - inflationRateCalculation/interpolationMethod
Who publishes an inflation index, and what stands in if nobody does:
  - inflationRateCalculation/indexSource
  - inflationRateCalculation/mainPublication
  - inflationRateCalculation/fallbackBondApplicable
A payment's label and the accounts that it passes through:
  - additionalPayment/paymentType
  - premium/paymentType
  - payment/paymentType
  - additionalPayment/settlementInformation
  - premium/settlementInformation
  - payment/settlementInformation
