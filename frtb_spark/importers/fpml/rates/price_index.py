"""What all streams on inflation share: the index, and the level that the confirmation states as its base."""

from datetime import timedelta

from frtb_spark.importers.fpml.conventions import length
from frtb_spark.importers.fpml.rates.streams import Stream
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.price_indices import check_own_currency

CALCULATION = "calculationPeriodAmount/calculation"
INFLATION_RATE = f"{CALCULATION}/inflationRateCalculation"
WEEK = timedelta(7)  # A base so near to the date of the import is taken as that day's index.


def _read_related_bond(trade: FpmlTrade) -> None:
    """Read the bond whose issuer's choice stands in if the index is not published."""
    if reference := trade.product.find("additionalTerms/bondReference"):
        reference.get("bond").pass_over()
        if (condition := reference.find("conditionPrecedentBond")) and condition.boolean:
            trade.translation.assume("A bond on whose issue an inflation swap depends has been issued.")


def read_index(trade: FpmlTrade, stream: Stream, style: str) -> str:
    """Read a stream that pays the growth of an index in the `calculationStyle` given, and state its curve."""
    rate = stream.source.get(INFLATION_RATE)
    index = rate.get("floatingRateIndex")
    check_own_currency(index, stream.currency, trade.translation)
    for name, usual in (("calculationMethod", "Return"), ("calculationStyle", style)):
        if stated := rate.find(name):
            stated.choice({usual: None})
    if length(rate.get("inflationLag"))[1] != "M":
        rate.refuse("has an inflationLag that is not in months")
    if (base := rate.find("initialIndexLevel")) and base.number <= 1:
        base.refuse(f"'{base.text}' is no level of a price index")
    _read_related_bond(trade)
    trade.translation.state("risk_factors", kind="inflation_rate", name=index.text, currency=stream.currency)
    return index.text
