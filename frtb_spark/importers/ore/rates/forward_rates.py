"""Forward rate agreements."""

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.coupons import check_index, is_about
from frtb_spark.importers.ore.indices import rate_index
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row


def forward_rate_agreement(trade: OreTrade) -> None:
    """Book an `fra`. ORE's long side pays the fixed rate, and ours receives it."""
    data = trade.element.get("ForwardRateAgreementData")
    start, end = data.get("StartDate").day, data.get("EndDate").day
    index = rate_index(trade, data.get("Index"))
    check_index(trade, data, index)
    if not (index.tenor and is_about(index.tenor, start, end)):
        data.get("Index").refuse(f"'{index.name}' is not a term rate for the agreement's period")
    terms: Row = {
        "type": "fra",
        "currency": index.currency,
        "notional": -conventions.long_short(data) * data.get("Notional").number,
        "start_date": start,
        "maturity": end,
        "coupon": data.get("Strike").number,
        "day_count": index.day_count,
        "calendar": index.calendar,
        "business_day": "modified_following",
        "fixing_lag": index.fixing_days,
        "projection_curve": index.name,
    }
    trade.translation.bookings.append(Booking(terms))
