import pytest

from tests.importers.fpml.markets.support import (
    B_PAYS,
    assert_refused,
    changed,
    confirmed,
    discount,
    on,
    value_to_a,
)

END = "2024-07-16"
# In each, A receives 1,000 for each point of variance above that of a volatility of 16%.
EQUITY = f"""varianceSwap{{varianceLeg{{{B_PAYS} underlyer{{singleUnderlyer{{index{{instrumentId=IDX}}}}}}
    valuation{{valuationDate{{{on(END)}}}}} amount{{variance{{closingLevel=true expectedN=125
    varianceAmount{{currency=USD amount=1000}} varianceStrikePrice=256 vegaNotionalAmount=32000}}}}}}}}"""
FX = f"""fxVarianceSwap{{quotedCurrencyPair{{currency1=USD currency2=JPY quoteBasis=Currency2PerCurrency1}}
    vegaNotional{{currency=USD amount=32000}} notional{{currency=USD amount=10000000}}
    fixedLeg{{payerPartyReference@A fixedRate=0.16}} floatingLeg{{payerPartyReference@B}}
    fixingSchedule{{startDate=2024-01-16 endDate={END} dayType=Business}} annualizationFactor=252}}"""
COMMODITY = f"""commodityPerformanceSwap{{effectiveDate{{{on("2024-01-16")}}} terminationDate{{{on(END)}}}
    commodityVarianceLeg{{{B_PAYS} calculationPeriodsSchedule{{periodMultiplier=1 period=T}}
    paymentDates{{adjustableDates{{unadjustedDate={END}}}}} commodity{{instrumentId=OIL}}
    notionalAmount{{currency=USD amount=10000000}} volatilityStrikePrice=0.16
    varianceCalculation{{valuationDates{{dayType=CommodityBusiness dayDistribution=All}}}}}}}}"""


@pytest.mark.parametrize("product", [EQUITY, FX, COMMODITY], ids=["equity", "fx", "commodity"])
def test_the_receiver_of_variance_gains_what_it_exceeds_the_strike_by(product):
    expected = 1000 * (20**2 - 16**2) * discount(END)
    assert value_to_a(product, fx_volatility=0.2) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("factor", "cap"), [("", 0.4), ("unadjustedVarianceCap=2", 0.32)])
def test_a_cap_is_a_multiple_of_the_strike(factor, cap):
    trade = confirmed(changed(EQUITY, "closingLevel", f"varianceCap=true {factor} closingLevel")).trade
    assert float(trade["volatility_cap"]) == pytest.approx(cap)


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (changed(EQUITY, "=256", "=0.0256"), "varianceStrikePrice '0.0256' is not in points"),
        (changed(EQUITY, "=32000", "=50000"), "vegaNotionalAmount '50000' is not twice"),
        (changed(EQUITY, "=125", "=26"), "expectedN '26' is not about one for each"),
        (changed(EQUITY, "closingLevel=true", "boundedVariance{upperBarrier=9}"), "boundedVariance is not"),
        (changed(FX, "=252", "=52"), "annualizationFactor '52' is not"),
        (changed(COMMODITY, "=0.16", "=16"), "volatilityStrikePrice '16' is not a fraction"),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, cause):
    assert_refused(product, cause)


def test_a_swap_that_has_begun_lacks_its_realised_volatility():
    assert_refused(EQUITY, "varianceLeg has begun", as_of="2024-02-01")
