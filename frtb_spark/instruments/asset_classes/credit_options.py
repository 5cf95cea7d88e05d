"""Options on credit default swaps."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_flags, is_one_of, with_columns
from frtb_spark.instruments.declaration import SCHEDULE_CONVENTIONS, InstrumentType
from frtb_spark.instruments.flows.credit_swaps import reference_credit, swap_periods
from frtb_spark.instruments.trades import Trades, by_row

_WIDEST_STRIKE = 0.5  # Anything above it is a spread in per cent or basis points, or a price.
_TERMS = (
    "notional",
    "maturity",
    "strike",
    "option_type",
    "issuer",
    "seniority",
    "recovery",
    "underlying_maturity",
    "frequency",
    "day_count",
)


def _options(trades: Trades, model: str, **columns: Any) -> pa.Table:
    """Give one leg for each live option, which carries the periods of the CDS that starts at its expiry."""
    strike = trades.number("strike")
    trades.refuse_where(
        (strike <= 0) | (strike > _WIDEST_STRIKE),
        "strike",
        f"is no spread above zero and up to {_WIDEST_STRIKE}: write 60 basis points as 0.006, and a strike "
        "that is quoted as a price as its spread",
    )
    has_swap = trades.date("underlying_maturity") > trades.date("maturity")
    trades.refuse_where(~has_swap, "underlying_maturity", "is not after the expiry")
    is_kept = trades.is_live & has_swap
    kept = trades.where(is_kept)
    expiry, swap_end = kept.table["maturity"], kept.table["underlying_maturity"]
    periods, _, end, default_accrual = swap_periods(kept.having(start_date=expiry, maturity=swap_end))
    row = np.flatnonzero(is_kept)
    options = trades.legs(
        "credit_option",
        row,
        model=model,
        amount=trades.number("notional")[row],
        pay_date=trades.table["maturity"],
        start_date=trades.table["maturity"],
        end_date=trades.table["underlying_maturity"],
        underlying=trades.table["issuer"],
        strike=trades.table["strike"],
        option_type=trades.table["option_type"],
        **columns,
    )
    lists = {
        "flow_dates": periods.pay,
        "flow_amounts": periods.fraction,
        "protection_ends": end,
        "default_accruals": default_accrual,
    }
    return with_columns(options, **{name: by_row(periods.row, by, len(kept)) for name, by in lists.items()})


def _cds_option(trades: Trades) -> list[pa.Table]:
    """Give an option on one name. Only a payer is worth exercising after a default."""
    is_payer = is_one_of(trades.table["option_type"], "call")
    is_protected = as_flags(trades.table["front_end_protection"])
    trades.warn_where(
        is_protected & ~is_payer, "front_end_protection", "is not used: a default leaves a receiver worthless"
    )
    credit = reference_credit(trades, on_index=False, other_type="cds_index_option")
    terms = {
        "running_coupon": trades.table["strike"],
        "front_end_protection": pa.array(is_protected & is_payer),
    }
    return [_options(trades, "cds_option", **terms, **credit)]


def _cds_index_option(trades: Trades) -> list[pa.Table]:
    """Give an option on an index, whose exercise settles the defaults since it was dealt."""
    credit = reference_credit(trades, on_index=True, other_type="cds_option")
    terms = {"running_coupon": trades.table["coupon"], "front_end_protection": True}
    return [_options(trades, "cds_index_option", **terms, **credit)]


CDS_OPTION = InstrumentType(
    name="cds_option",
    decompose=_cds_option,
    needs=_TERMS,
    optional={**SCHEDULE_CONVENTIONS, "front_end_protection": False},
    is_option=True,
    manual=(
        "European, on a `cds` from the expiry, `maturity`, to `underlying_maturity` whose premium is the "
        "`strike`. A `call` is a payer: it buys protection. Black's formula on the forward spread, times the "
        "risky annuity, at the issuer's `credit_volatility`. A default before the expiry knocks it out, "
        "unless it is a payer with `front_end_protection`. The 2013 and simplified methods take it as its "
        "delta in the CDS, and revalue it. See [Credit models](credit-models.md)."
    ),
)
CDS_INDEX_OPTION = InstrumentType(
    name="cds_index_option",
    decompose=_cds_index_option,
    needs=(*_TERMS, "coupon"),
    optional=SCHEDULE_CONVENTIONS,
    is_option=True,
    manual=(
        "A `cds_option` on a `cds_index` that runs at `coupon`. The `strike` is a spread, and exercise "
        "settles its difference from the coupon and any defaults before the expiry. Give the notional net of "
        "names that have defaulted already: what exercise would settle on those is not valued."
    ),
)

TYPES = (CDS_OPTION, CDS_INDEX_OPTION)
