"""Tranches and baskets that a copula values."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, is_filled, is_one_of, map_text, map_values
from frtb_spark.conventions.ratings import DEFAULTED
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.asset_classes.credit import correlation_risk
from frtb_spark.instruments.declaration import SCHEDULE_CONVENTIONS, SCHEDULE_TERMS, InstrumentType
from frtb_spark.instruments.flows.credit_swaps import midpoint, swap_periods
from frtb_spark.instruments.flows.pool_members import Member, write_members
from frtb_spark.instruments.trades import Trades

_HIGHEST_CORRELATION = 0.99  # The integral over the factor needs ever more points towards one.
_EQUAL_WEIGHTS = 0.01  # how far apart, in proportion, rounding may leave them


def _spread_sources(tranche_id: str, context: Context) -> dict[str, str]:
    """Give the issuer on whose curve each name of the pool is. An index is never split (MAR21.35)."""
    tranche = context.reference.tranches[tranche_id]
    names = context.reference.constituents.get(tranche.pool_id, {})
    return {name: tranche.pool_id if tranche.index_family else name for name in names}


def _why_unusable(tranche_id: str, context: Context, is_basket: bool) -> str | None:
    """Say why the copula cannot value a row of `tranches`, or give None if it can."""
    tranche, sources = context.reference.tranches[tranche_id], _spread_sources(tranche_id, context)
    if (tranche.nth is not None) != is_basket:
        return "has no nth in tranches" if is_basket else "is a basket: use the type default_basket"
    if not tranche.correlation_trading:
        return (
            "is outside the correlation portfolio, so its risk factor is its own spread (MAR21.10): use the "
            f"type {'nth_to_default' if is_basket else 'securitisation'}"
        )
    if not sources:
        return f"is on {tranche.pool_id}, whose constituents the copula needs"
    for name in dict.fromkeys(sources.values()):
        curve = context.reference.issuers[name].curve
        if curve is None:
            return f"is on {name}, which has no spread curve"
        if why := context.catalogue.why_missing("spread", curve):
            return why
    return None


def _pool_members(tranche_id: str, context: Context) -> str:
    """Give the pool's names with their curves and weights. A basket counts defaults, so its are equal."""
    reference, sources = context.reference, _spread_sources(tranche_id, context)
    tranche = reference.tranches[tranche_id]
    weights = dict.fromkeys(sources, 1 / len(sources)) if tranche.nth else reference.members(tranche.pool_id)
    return write_members(
        {name: Member(str(reference.issuers[on].curve), weights[name]) for name, on in sources.items()}
    )


def _tranche_field(trades: Trades, field: str) -> Column:
    tranches = trades.context.reference.tranches
    return pa.array(map_values(lambda name: getattr(tranches[name], field), trades.table["tranche"]))


def _check_correlations(trades: Trades) -> None:
    for column in ("correlation", "attachment_correlation"):
        trades.refuse_where(
            (trades.number(column) < 0) | (trades.number(column) > _HIGHEST_CORRELATION),
            column,
            f"is not between 0 and {_HIGHEST_CORRELATION}, as the copula needs",
        )
    has_two = is_filled(trades.table["attachment_correlation"])
    trades.warn_where(
        has_two & (np.asarray(_tranche_field(trades, "attachment")) == 0),
        "attachment_correlation",
        "is not used: the tranche attaches at zero",
    )
    trades.warn_where(
        has_two & (np.asarray(_tranche_field(trades, "detachment")) == 1),
        "correlation",
        "is not used: the tranche detaches at 100%, so give the one at its attachment here, and no other",
    )


def _warn_of_pools(trades: Trades, is_basket: bool) -> None:
    reference = trades.context.reference

    def doubt(tranche_id: str) -> str | None:
        weights = reference.members(reference.tranches[tranche_id].pool_id)
        if failed := [name for name in weights if reference.issuers[name].rating == DEFAULTED]:
            return (
                f"has {failed[0]} in its pool, which is in default and is valued as if it were not: take it "
                "out, and restate the tranche and the notional for its loss"
            )
        if is_basket and max(weights.values()) > min(weights.values()) * (1 + _EQUAL_WEIGHTS):
            return "has names of unequal weight, and is valued as if each default paid on the same notional"
        return None

    doubts = map_text(doubt, trades.table["tranche"])
    for reason in pc.unique(doubts).drop_null().to_pylist():
        trades.warn_where(is_one_of(doubts, reason), "tranche", reason)


def _usable(trades: Trades, is_basket: bool) -> Trades:
    """Refuse the trades that the copula cannot value, and give those on pools that it can."""
    why = map_text(lambda name: _why_unusable(name, trades.context, is_basket), trades.table["tranche"])
    trades.refuse(np.flatnonzero(is_filled(why)), "tranche", why.drop_null().to_pylist())
    trades = trades.where(~is_filled(why))
    trades.refuse_where(
        trades.is_deferred, "start_date", "is over a week ahead, and the copula has no forward start"
    )
    _check_correlations(trades)
    _warn_of_pools(trades, is_basket)
    return trades


def _swap_on_pool(trades: Trades, is_basket: bool) -> list[pa.Table]:
    """Give each period's premium and protection, as for a CDS, and the residual risk."""
    trades = _usable(trades, is_basket)
    table, product = trades.table, "basket" if is_basket else "tranche"
    terms = {
        **{name: table[name] for name in ("tranche", "recovery", "correlation")},
        **{edge: _tranche_field(trades, edge) for edge in ("attachment", "detachment")},
        "attachment_correlation": pc.coalesce(table["attachment_correlation"], table["correlation"]),
        "pool_members": map_text(lambda name: _pool_members(name, trades.context), table["tranche"]),
    }
    periods, start, end, default_accrual = swap_periods(trades)
    row = periods.row
    notional, coupon = trades.number("notional")[row], trades.number("coupon")[row]
    premiums = trades.legs(
        "fixed",
        row,
        model=f"{product}_premium",
        amount=notional * coupon * periods.fraction,
        pay_date=periods.pay,
        **terms,
    )
    protection = trades.legs(
        "protection",
        row,
        model=f"{product}_protection",
        amount=-notional,
        margin=notional * coupon * default_accrual,
        face=np.where(periods.last, notional, 0.0),
        start_date=start,
        end_date=end,
        pay_date=midpoint(start, end),
        **terms,
    )
    return [premiums, protection, correlation_risk(trades)]


SYNTHETIC_TRANCHE = InstrumentType(
    name="synthetic_tranche",
    decompose=partial(_swap_on_pool, is_basket=False),
    needs=(*SCHEDULE_TERMS, "coupon", "tranche", "recovery", "correlation"),
    optional={**SCHEDULE_CONVENTIONS, "attachment_correlation": None},
    manual=(
        "A swap on a tranche of the correlation portfolio, valued by a one-factor Gaussian copula at base "
        "correlations. A positive notional, which is the tranche's own, sells protection for a running "
        "`coupon`. An index tranche takes the index's spread curve for every name, and any other takes each "
        "name's own. It has delta and curvature but no vega, and bears the residual risk add-on on its "
        "notional. The other methods charge it as a `securitisation` at the model's price. It stays "
        "standardised under internal models. See [Credit models](credit-models.md)."
    ),
)
DEFAULT_BASKET = replace(
    SYNTHETIC_TRANCHE,
    name="default_basket",
    decompose=partial(_swap_on_pool, is_basket=True),
    optional=SCHEDULE_CONVENTIONS,
    manual=(
        "As a `synthetic_tranche` with one `correlation`, on a row of `tranches` that has `nth`. That "
        "default pays the notional less its recovery, and ends the premium."
    ),
)

TYPES = (SYNTHETIC_TRANCHE, DEFAULT_BASKET)
