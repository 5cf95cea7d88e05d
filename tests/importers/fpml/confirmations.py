"""Small confirmations between the parties `bank` and `client`, for the tests to vary."""

from tests.importers.support import from_fpml

TODAY = "2024-01-16"
PARTIES = """<party id="bank"><partyId>LEI-OF-THE-BANK</partyId><partyName>The Bank</partyName>
<businessUnit id="unit"><name>Swaps</name></businessUnit></party>
<party id="client"><partyId>LEI-OF-THE-CLIENT</partyId></party><party id="broker"/>"""


def tag(name, *content, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>{''.join(map(str, content))}</{name}>"


def tags(**values):
    return "".join(tag(name, value) for name, value in values.items())


def sides(first, roles=("payer", "receiver"), second=None):
    second = second or ("client" if first == "bank" else "bank")
    return tag(f"{roles[0]}PartyReference", href=first) + tag(f"{roles[1]}PartyReference", href=second)


def bought_by(party):
    return sides(party, ("buyer", "seller"))


def length(label):
    return tags(periodMultiplier=label[:-1], period=label[-1])


def moves(rule="MODFOLLOWING", centre="EUTA"):
    return tags(businessDayConvention=rule, businessCenters=tag("businessCenter", centre))


def adjustable(day, rule="MODFOLLOWING"):
    return tags(unadjustedDate=day, dateAdjustments=moves(rule))


def business_days(count, relative_to="resets"):
    return (
        length(f"{count}D")
        + tag("dayType", "Business")
        + moves("NONE")
        + tag("dateRelativeTo", href=relative_to)
    )


def schedule(initial, steps=None):
    listed = (tag("step", tags(stepDate=day, stepValue=value)) for day, value in (steps or {}).items())
    return tag("initialValue", initial) + "".join(listed)


def payment(name, payer, amount, day, currency="EUR", receiver=None):
    terms = tags(paymentAmount=tags(currency=currency, amount=amount), paymentDate=adjustable(day))
    return tag(name, sides(payer, second=receiver), terms)


def exchanges(initial="true", final="true", interim="true"):
    return tag(
        "principalExchanges", tags(initialExchange=initial, finalExchange=final, intermediateExchange=interim)
    )


def stream(
    payer,
    rate,
    *,
    start="2024-03-15",
    end="2027-03-15",
    frequency="1Y",
    paid=None,
    roll=15,
    day_count="ACT/360",
    currency="EUR",
    notional=None,
    steps=None,
    start_rule="MODFOLLOWING",
    accrual="MODFOLLOWING",
    dates="",
    paying="",
    more="",
    name="swapStream",
):
    """`dates`, `paying` and `more` are further XML for the period dates, the payment dates and the stream."""
    accruing = tags(
        effectiveDate=adjustable(start, start_rule),
        terminationDate=adjustable(end, accrual),
        calculationPeriodDatesAdjustments=moves(accrual),
        calculationPeriodFrequency=length(frequency) + tag("rollConvention", roll),
    )
    payments = tags(
        paymentFrequency=length(paid or frequency),
        payRelativeTo="CalculationPeriodEndDate",
        paymentDatesAdjustments=moves(),
    )
    amounts = tag("notionalStepSchedule", schedule(1_000_000, steps), tag("currency", currency))
    notional = notional or tag("notionalSchedule", amounts, id=f"notional-{payer}")
    return tag(
        name,
        sides(payer),
        tag("calculationPeriodDates", accruing, dates, id=f"periods-{payer}"),
        tag("paymentDates", payments, paying),
        tag(
            "calculationPeriodAmount", tag("calculation", notional, rate, tag("dayCountFraction", day_count))
        ),
        more,
    )


def fixed(payer, coupon=0.04, coupon_steps=None, method="", **terms):
    rate = tag("fixedRateSchedule", schedule(coupon, coupon_steps))
    return stream(payer, rate + (method and tag("compoundingMethod", method)), **terms)


def floating(
    payer, formula="", index="EUR-EURIBOR-Reuters", tenor="6M", reset=None, method="", more="", **terms
):
    resets = tags(
        resetRelativeTo="CalculationPeriodStartDate",
        fixingDates=business_days(-2),
        resetFrequency=length(reset or tenor),
        resetDatesAdjustments=moves(),
    )
    rate = tag("floatingRateCalculation", tags(floatingRateIndex=index, indexTenor=length(tenor)), formula)
    rate += method and tag("compoundingMethod", method)
    return stream(
        payer, rate, more=tag("resetDates", resets, id="resets") + more, **{"frequency": tenor} | terms
    )


def overnight(payer, parameters="", method="Compounding", index="EUR-EuroSTR", **terms):
    rate = tags(floatingRateIndex=index, calculationParameters=tag("calculationMethod", method) + parameters)
    return stream(payer, tag("floatingRateCalculation", rate), **terms)


def trade(product, more="", trade_id="B1", header=""):
    ids = [
        tag("partyTradeIdentifier", tag("partyReference", href=party), tag("tradeId", own_id))
        for party, own_id in (("client", f"C-{trade_id}"), ("bank", trade_id))
    ]
    return tag("trade", tag("tradeHeader", *ids, header, tag("tradeDate", "2023-01-10")), product, more)


def document(*content, root="dataDocument"):
    return tag(root, *content, PARTIES, xmlns="http://www.fpml.org/FpML-5/confirmation", fpmlVersion="5-12")


def booked(product, as_of=TODAY, party="bank"):
    return from_fpml(document(trade(product)), as_of, party)


def swap(*content, **request):
    return booked(tag("swap", *content), **request)
