"""Swaps and bonds that are stated with a row for each leg."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    choose_text,
    first_rows,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
)
from frtb_spark.instruments.children import LEG_ROWS
from frtb_spark.instruments.declaration import (
    BOND_CONVENTIONS,
    DISCOUNTING,
    EX_COUPON,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.bond import warn_of_late_issues
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.instruments.stated_legs.leg_types import FIXED, FLOATING, LEG_TYPES, SINGLE_PAYMENT, LegType
from frtb_spark.instruments.stated_legs.principal import Balances, bond_principal, exchanges
from frtb_spark.instruments.stated_legs.resetting import basis_curve, resetting_legs
from frtb_spark.instruments.stated_legs.rows import StatedLegs
from frtb_spark.instruments.trades import Trades

_EXCHANGES = without_defaults("initial_exchange", "interim_exchange", "final_exchange")


def _on_a_swap(declared: LegType) -> LegType:
    """Give a type of leg with the columns that a swap adds."""
    optional = dict(declared.optional) | ({} if declared is SINGLE_PAYMENT else _EXCHANGES)
    if declared is FLOATING:
        optional["resets_to_leg"] = None
    return replace(declared, needs=("side", "notional", *declared.needs), optional=optional)


def _on_a_bond(declared: LegType) -> LegType:
    """Give a type of leg with a bond's conventions, and without the curve that is the whole bond's."""
    optional = dict(declared.optional) | (dict(BOND_CONVENTIONS) if declared is FIXED else {})
    del optional["discount_curve"]
    return replace(declared, optional=optional)


_SWAP_LEGS = {name: _on_a_swap(declared) for name, declared in LEG_TYPES.items()}
_BOND_LEGS = {name: _on_a_bond(declared) for name, declared in LEG_TYPES.items() if declared.steps}


def _is_cross_currency(stated: StatedLegs) -> Bools:
    """Say which legs are of a swap that pays interest in several currencies, and check the swaps."""
    legs = stated.all
    pays_interest = ~is_one_of(legs.table["leg_type"], SINGLE_PAYMENT.name)
    owner = stated.owner[pays_interest]
    distinct = first_rows(group_codes(owner, legs.table["currency"].filter(pays_interest)))
    currencies = np.bincount(owner[distinct], minlength=len(stated.trades))
    stated.trades.refuse_where(
        currencies == 0, "trade_id", "has only single payments: enter an fx_forward or a cash_flow_schedule"
    )
    is_crossed = (currencies > 1)[stated.owner]
    legs.refuse_where(
        is_crossed & pays_interest & ~is_filled(legs.table["final_exchange"]),
        "final_exchange",
        "is blank, and a swap in several currencies must say whether notionals are exchanged",
    )
    is_paid = is_one_of(legs.table["side"], "pay")
    stated.trades.warn_where(
        ~(stated.in_trade(is_paid) & stated.in_trade(~is_paid)) & ~stated.in_trade(~stated.is_sound),
        "trade_id",
        "has all its legs on one side: check that none is missing",
    )
    return np.asarray(is_crossed)


def _signed_notional(legs: Trades) -> Floats:
    return np.where(is_one_of(legs.table["side"], "pay"), -1.0, 1.0) * legs.number("notional")


def _swap(trades: Trades) -> list[pa.Table]:
    """Give every leg's flows, with the cross-currency basis where there are several currencies (76, 86)."""
    stated = StatedLegs(trades)
    stated.check(_SWAP_LEGS)
    is_crossed = _is_cross_currency(stated)
    has_resets = stated.in_trade(is_filled(stated.all.table["resets_to_leg"]))[stated.owner]
    parts: list[pa.Table] = []
    balances, resetting = [], []
    for declared, of_type in stated.by_type(_SWAP_LEGS):
        resets = is_filled(of_type.table["resets_to_leg"])
        if resets.any():
            resetting.append(of_type.where(resets))
        legs = of_type.where(~resets)
        place, notional = np.asarray(legs.table["row"]), _signed_notional(legs)
        basis = choose_text(is_crossed[place], basis_curve(legs.table["currency"]), None)
        parts += declared.pays(legs, notional, basis_curve=basis).legs
        if declared.name != SINGLE_PAYMENT.name:
            parts += exchanges(legs, Schedule(legs.table), notional, basis_curve=basis)
            balances.append(Balances.of(legs.where(has_resets[place]), notional[has_resets[place]]))
    for legs in resetting:
        parts += resetting_legs(stated, legs, _signed_notional(legs), Balances.joined(balances))
    return [stated.as_legs_of_trades(parts)]


SWAP = InstrumentType(
    name="swap",
    decompose=_swap,
    needs=("start_date", "maturity", LEG_ROWS),
    optional={STEPS: None},
    manual=(
        "Any number of [legs](legs.md) in any currencies, each a row of `trade_legs` with its own side, "
        "notional, dates, curves and steps. With interest in several currencies, each leg that is not in USD "
        "needs its currency's `basis_spread`. A notional that resets has no convexity adjustment."
    ),
)


def _check_bond_legs(stated: StatedLegs) -> None:
    """Refuse the bonds whose legs are in another currency, or do not follow one another from the start."""
    legs, bonds, owner = stated.all, stated.trades, stated.owner
    is_foreign = np.asarray(pc.not_equal(legs.table["currency"], bonds.table["currency"].take(owner)))
    names = legs.table["leg"].filter(is_foreign).to_pylist()
    bonds.refuse(owner[is_foreign], "currency", [f"is not that of its leg '{name}'" for name in names])
    order = np.lexsort((legs.date("start_date"), owner))
    is_first = np.diff(owner[order], prepend=-1) != 0
    due = np.where(is_first, bonds.date("start_date")[owner[order]], np.roll(legs.date("maturity")[order], 1))
    legs.refuse(
        order[legs.date("start_date")[order] != due],
        "start_date",
        "is neither the bond's nor the maturity of the leg before: a bond's legs follow one another",
    )


def _bond(trades: Trades) -> list[pa.Table]:
    """Give the coupons of each leg in turn, and the principal as it falls (51, 52)."""
    stated = StatedLegs(trades, inherited=("notional", "discount_curve"))
    stated.check(_BOND_LEGS)
    _check_bond_legs(stated)
    warn_of_late_issues(trades)
    parts: list[pa.Table] = []
    balances, accrued = [], np.zeros(len(trades))
    for declared, of_type in stated.by_type(_BOND_LEGS):
        legs = of_type.having(has_level_coupons=declared.name == FIXED.name)
        notional = legs.number("notional")
        stream = declared.pays(legs, notional, **legs.credit_columns())
        parts += stream.legs
        accrued += group_sum(stated.owner[np.asarray(legs.table["row"])], stream.accrued, len(trades))
        balances.append(Balances.of(legs, notional))
    return [stated.as_legs_of_trades(parts), bond_principal(stated, Balances.joined(balances), accrued)]


BOND = InstrumentType(
    name="bond",
    decompose=_bond,
    needs=("notional", "start_date", "maturity", "issuer", "seniority", LEG_ROWS),
    optional={**DISCOUNTING, "price": None, **EX_COUPON, STEPS: None},
    is_cash=True,
    manual=(
        "A bond whose coupons are [legs](legs.md#bonds) that follow one another, each a row of `trade_legs`. "
        "It repays as its `notional` steps down, and the rest at `maturity`. Discounted as a `fixed_bond`."
    ),
)

TYPES = (SWAP, BOND)
