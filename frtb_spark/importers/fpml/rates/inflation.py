"""Zero-coupon inflation swaps."""

from frtb_spark.importers.fpml.rates.compounding import compounding_method
from frtb_spark.importers.fpml.rates.coupons import fixed_amounts, fixed_leg, year_fractions
from frtb_spark.importers.fpml.rates.price_index import CALCULATION, INFLATION_RATE, WEEK, read_index
from frtb_spark.importers.fpml.rates.schedules import accept_error
from frtb_spark.importers.fpml.rates.streams import Stream, bare_stream
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element


def _index_name(trade: FpmlTrade, stream: Stream) -> str:
    """Read a stream that pays the index's growth over its whole life, from about today's level."""
    calculation, rate = stream.source.get(CALCULATION), stream.source.get(INFLATION_RATE)
    if len(stream.dates.calculation_ends) > 1:
        rate.refuse("has several periods, and is not year-on-year")
    calculation.get("dayCountFraction").choice({"1/1": None})
    compounding_method(calculation, stream.dates)
    name = read_index(trade, stream, "ZeroCoupon")
    period = stream.dates.periods[0]
    if period.pay > trade.as_of and abs(period.start - trade.as_of) > WEEK:
        rate.refuse(
            "needs today's index over its base, since it starts over a week from the date of the import"
        )
    trade.translation.assume(
        "An inflation swap that starts within a week has the index of today, after its lag, as its base: "
        "index_ratio is 1. Keep that ratio up to date."
    )
    return name


def _fixed_growth(trade: FpmlTrade, stream: Stream) -> float:
    """Give the fixed stream's one payment, for a notional of one."""
    calculation = stream.source.get(CALCULATION)
    is_compounded = compounding_method(calculation, stream.dates) is not None
    if not calculation.has("compoundingMethod"):
        trade.translation.assume("The fixed rate of a zero-coupon inflation swap compounds.")
        is_compounded = True
    return fixed_amounts(fixed_leg(calculation, stream.bare_leg), is_compounded)[0] / stream.notionals[0]


def inflation_swap(trade: FpmlTrade, sources: list[Element]) -> Booking:
    """Book a zero-coupon swap of a fixed rate against an index."""
    streams = [
        bare_stream(trade, each) for each in sorted(sources, key=lambda each: each.has(INFLATION_RATE))
    ]
    name = _index_name(trade, streams[-1])
    fixed, indexed = streams[0], streams[-1]
    is_pair = len(streams) == 2 and fixed.sign != indexed.sign and fixed.currency == indexed.currency
    if not is_pair or fixed.notionals != indexed.notionals or not fixed.notionals[0]:
        trade.product.refuse("is not one fixed payment against one on inflation, on the same notional")
    period, paid = indexed.dates.periods[0], fixed.dates.periods[0].pay
    moves = indexed.dates.payment
    ours = moves.adjust(period.unmoved_end)
    accept_error(trade, trade.product, max(abs(ours - paid), abs(ours - period.pay)))
    growth = _fixed_growth(trade, fixed)
    if growth <= -1:
        fixed.source.refuse("leaves nothing to compound")
    # On 30E/360 whole years are whole, so a rate that compounds yearly stays the confirmation's own.
    start, end = period.unmoved_start, period.unmoved_end
    years = year_fractions(trade.product, "30E/360", [start, end])[0] or trade.product.refuse("has no life")
    terms: Row = {
        "type": "inflation_swap",
        "currency": fixed.currency,
        "notional": fixed.sign * fixed.notionals[0],
        "start_date": start,
        "maturity": end,
        "coupon": round((1 + growth) ** (1 / years) - 1, 14),
        "day_count": "30E/360",
        "underlying": name,
        "index_ratio": 1.0,
    }
    return Booking(terms | moves.terms)
