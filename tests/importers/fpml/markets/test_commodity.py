import pytest

from tests.importers.fpml.markets.support import (
    A_BUYS,
    A_PAYS,
    B_PAYS,
    assert_refused,
    black,
    changed,
    confirmed,
    discount,
    on,
    value_to_a,
)

LIFE = f"effectiveDate{{{on('2024-02-01')}}} terminationDate{{{on('2024-03-31')}}}"
MONTHS = "calculationPeriodsSchedule#months{periodMultiplier=1 period=M balanceOfFirstPeriod=false}"
OIL = "commodity{instrumentId=OIL specifiedPrice=Settlement deliveryDates=FirstNearby}"
PAID = """relativePaymentDates{payRelativeTo=CalculationPeriodEndDate
    paymentDaysOffset{periodMultiplier=5 period=D dayType=Business businessDayConvention=NONE}}"""
PRICE = "fixedPrice{price=90 priceCurrency=USD priceUnit=BBL}"
LAST_DAYS = ("2024-02-29", "2024-03-29")


def quantity(frequency):
    return f"notionalQuantity{{quantityUnit=BBL quantityFrequency={frequency} quantity=10}}"


def pricing(days):
    return f"pricingDates#priced{{dayType=CommodityBusiness dayDistribution={days}}}"


def swap(days="All", frequency="PerCalculationPeriod", spread=""):
    return f"""commoditySwap{{{LIFE} settlementCurrency=USD
        fixedLeg{{{A_PAYS} calculationPeriodsScheduleReference@months {PRICE} {quantity(frequency)} {PAID}}}
        floatingLeg{{{B_PAYS} {MONTHS} {OIL} {quantity(frequency)}
            calculation{{{pricing(days)} {spread}}} {PAID}}}}}"""


def option(days="Last"):
    expiry = "expirationDate{relativeDate{periodMultiplier=0 period=D dateRelativeTo@priced}}"
    return f"""commodityOption{{{A_BUYS} optionType=Call {OIL} {LIFE} {MONTHS} {pricing(days)}
        {quantity("PerCalculationPeriod")} exercise{{europeanExercise{{{expiry}}}
            settlementCurrency=USD {PAID}}}
        strikePricePerUnit{{currency=USD amount=98}}}}"""


BULLION = f"""commodityForward{{valueDate#value{{{on("2024-07-16")}}}
    fixedLeg{{{A_PAYS} fixedPrice{{price=90 priceCurrency=USD priceUnit=ozt}} quantityReference@size
        paymentDates{{relativeDate{{periodMultiplier=0 period=D dateRelativeTo@value}}}}}}
    bullionPhysicalLeg{{{B_PAYS} bullionType=Gold deliveryLocation=London settlementDate{{{on("2024-07-16")}}}
        physicalQuantity#size{{quantityUnit=ozt quantityFrequency=Term quantity=10}}}}}}"""
AMERICAN = f"""commodityOption{{{A_BUYS} optionType=Put {changed(OIL, "First", "Third")} {quantity("Term")}
    exercise{{americanExercise{{exercisePeriod{{commencementDate{{{on("2024-01-16")}}}
    expirationDate{{{on("2024-07-16")}}}}}}} {PAID}}} strikePricePerUnit{{currency=USD amount=98}}}}"""


def test_monthly_averages_of_one_quantity_are_one_swap():
    assert confirmed(swap()).trade["frequency"] == "1M"
    assert value_to_a(swap()) == pytest.approx(
        10 * (100 - 90) * (discount("2024-02-29") + discount("2024-03-31"))
    )


@pytest.mark.parametrize("days", ["All", "Last", "Last dayCount=3"])
def test_a_quantity_for_each_day_makes_a_swap_for_each_month_whose_spread_adds_to_its_price(days):
    product = swap(days, "PerCalendarDay", "spread{currency=USD amount=2}")
    expected = 10 * (102 - 90) * (29 * discount(LAST_DAYS[0]) + 31 * discount(LAST_DAYS[1]))
    assert value_to_a(product) == pytest.approx(expected)


def test_the_last_three_prices_of_a_month_skip_its_weekend():
    march = confirmed(swap("Last dayCount=3"), as_of="2024-03-01").trade
    assert (march["start_date"], march["maturity"]) == ("2024-03-27", "2024-03-29")


def test_the_balance_of_a_month_ends_with_it():
    product = changed(changed(swap(), "2024-02-01", "2024-02-15"), "=false", "=true")
    found = [(trade["start_date"], trade["maturity"]) for trade in confirmed(product).trades]
    assert found == [("2024-02-15", "2024-02-29"), ("2024-03-01", "2024-03-29")]


def test_two_floating_legs_are_worth_the_difference_of_their_prices():
    fixed = f"fixedLeg{{{A_PAYS} calculationPeriodsScheduleReference@months {PRICE}"
    other = f"""floatingLeg{{{A_PAYS} calculationPeriodsScheduleReference@months
        commodity{{instrumentId=GASOIL}}
        calculation{{pricingDates{{dayType=CommodityBusiness dayDistribution=Last}}}}"""
    expected = 10 * (100 - 93) * sum(map(discount, LAST_DAYS))
    assert value_to_a(changed(swap("Last"), fixed, other), {"GASOIL": 93}) == pytest.approx(expected)


def test_a_bullion_forward_is_discounted_and_states_its_metal():
    assert value_to_a(BULLION) == pytest.approx(10 * (100 - 90) * discount("2024-07-16"))
    (price,) = (row for row in confirmed(BULLION).rows["risk_factors"] if row["kind"] == "commodity_price")
    assert (price["commodity_group"], price["location"]) == ("gold", "London")


def test_a_strip_is_worth_an_option_on_each_months_last_price():
    assert value_to_a(option()) == pytest.approx(
        sum(10 * black("call", 100, 98, 0.2, day) for day in LAST_DAYS)
    )


def test_an_option_on_all_of_a_months_prices_is_on_their_average():
    first, _ = confirmed(option("All")).trades
    assert (first["type"], first["start_date"]) == ("commodity_average_option", "2024-02-01")


def test_an_option_on_a_later_contract_is_on_a_future():
    trade = confirmed(AMERICAN).trade
    assert (trade["exercise_style"], trade["underlying_maturity"]) == ("american", "2024-09-16")


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        (changed(swap(), "priceUnit=BBL", "priceUnit=GAL"), "priceUnit is not the unit"),
        (changed(swap(), "priceCurrency=USD", "priceCurrency=EUR"), "priceCurrency 'EUR' is not USD"),
        (changed(swap(), PRICE, f"{PRICE} totalNotionalQuantity=10"), "totalNotionalQuantity '10' is not"),
        (changed(swap(), "FirstNearby", "SecondNearby"), "commodity is a later contract"),
        (
            changed(swap(), "deliveryDates=FirstNearby", "deliveryDateYearMonth=2024-12"),
            "deliveryDateYearMonth",
        ),
        (changed(swap(), A_PAYS, B_PAYS), "fixedLeg has the same payer"),
        (changed(swap(), "periodMultiplier=5", "periodMultiplier=30"), "relativePaymentDates is 2024-04-11"),
        (swap(frequency="PerSettlementPeriod"), "quantityFrequency 'PerSettlementPeriod' is not supported"),
        (swap(frequency="Term"), "quantityFrequency is Term, and does not say"),
        (changed(swap(frequency="PerMonth"), "2024-03-31", "2024-03-20"), "quantityFrequency is PerMonth"),
        (changed(swap(), "FirstNearby", "TwelfthNearby"), "commodity is a later contract"),
        (swap(spread="conversionFactor=42"), "conversionFactor '42' is not"),
        (swap("All lag{lagDuration{period=M}}"), "lag is not understood"),
        (changed(option(), "optionType", "barrier{knock=Out} optionType"), "barrier is not understood"),
    ],
)
def test_a_term_that_we_cannot_state_refuses_the_trade(product, cause):
    assert_refused(product, cause)


def test_an_average_that_has_begun_lacks_its_prices():
    assert_refused(swap(), "pricingDates has begun to average", as_of="2024-02-10")


def test_a_monthly_quantity_counts_each_month_of_its_period():
    product = changed(swap(frequency="PerMonth"), "periodMultiplier=1 ", "periodMultiplier=2 ")
    assert value_to_a(product) == pytest.approx(2 * 10 * (100 - 90) * discount("2024-03-29"))
