"""Approximations that change capital under several methods, and the legs that each one touches."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, as_flags, as_floats, group_sum, is_filled, is_one_of, map_values
from frtb_spark.conventions.countries import SUPRANATIONAL
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.indices import has_names_of_unknown_currency
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.fields import EquityBuckets
from frtb_spark.standardised.shared.issuers import euro_adoption, is_domestic

_NOTABLE_GAIN = 0.005  # of both sides of a future, and so about 1% of its price


class Approximation(NamedTuple):
    """The legs that an approximation touches, and what it means for their trades."""

    touches: Bools
    warning: str  # follows the trade's id


class CheckedLegs:
    """Priced legs, with their trades at hand. Every mask has an item for each leg."""

    def __init__(self, legs: pa.Table, trades: pa.Table, context: Context) -> None:
        self.table = legs
        self.trades = trades
        self.context = context
        self.trade_row = np.asarray(legs["row"])
        self.in_trading_book = ~as_flags(legs["banking_book"])

    def where(self, column: str, *values: str) -> Bools:
        """Say which legs have one of the values in a column."""
        return is_one_of(self.table[column], *values)

    def has(self, column: str) -> Bools:
        """Say which legs have any value in a column."""
        return is_filled(self.table[column])

    def satisfying(self, predicate: Callable[..., object], *columns: str) -> Bools:
        """Say which legs pass a test of their `columns`, which is put once to each distinct row."""
        return map_values(predicate, *(self.table[name] for name in columns), dtype=bool)

    def foreign_paper(self, has_relief: Callable[[Issuer], object]) -> Bools:
        """Say which legs are on an issuer that `has_relief`, in another currency than its own."""
        reference = self.context.reference

        def is_foreign(name: str | None, currency: str) -> bool:
            issuers = (reference.issuers[member] for member in (reference.members(name) if name else ()))
            return any(has_relief(issuer) and not is_domestic(issuer, currency) for issuer in issuers)

        return self.satisfying(is_foreign, "issuer", "currency") & self.in_trading_book


def _has_foreign_gain(legs: CheckedLegs) -> Bools:
    """Say which legs are of a future in a foreign currency that has moved from the price dealt."""
    values = as_floats(legs.table["present_value"])
    gain = group_sum(legs.trade_row, values)[legs.trade_row]
    gross_value = group_sum(legs.trade_row, np.abs(values))[legs.trade_row]
    is_future = legs.has("futures_delivery") | legs.where("type", "rate_future")
    is_foreign = ~legs.where("currency", legs.context.reporting_currency)
    has_moved: Bools = np.abs(gain) > _NOTABLE_GAIN * gross_value
    return is_future & is_foreign & has_moved


def approximations_of_valuation(legs: CheckedLegs) -> Iterator[Approximation]:
    """Find the approximations that every approach inherits from the way that trades are valued."""
    yield Approximation(
        _has_foreign_gain(legs),
        "has a gain or loss since the price dealt, which bears FX risk: if its margin is among the cash "
        "balances already, give the last settlement price instead",
    )
    yield Approximation(
        legs.where("type", "commodity_swap") & legs.where("kind", "holding") & ~legs.has("model"),
        "is valued at the price at each period's end: if it averages, give its averaging_frequency",
    )
    yield Approximation(
        legs.where("type", "bond_future") & legs.in_trading_book,
        "is valued on its cheapest bond alone, so its delivery option is not charged",
    )
    yield Approximation(
        legs.where("type", "inflation_linked_bond")
        & ~is_filled(legs.trades["deflation_floor"])[legs.trade_row]
        & legs.in_trading_book,
        "is valued with no deflation floor, so if it has one, that option is not charged",
    )
    hides_currencies = legs.satisfying(
        lambda name, code: has_names_of_unknown_currency(name, code, legs.context), "underlying", "currency"
    )
    yield Approximation(
        legs.where("asset_class", "equity") & hides_currencies,
        "is on an index whose foreign names have no equity_price, so their currencies bear no FX charge",
    )


def approximations_of_internal_models(legs: CheckedLegs) -> Iterator[Approximation]:
    """Find the approximations that only internal models make."""
    curves = legs.context.catalogue.curves
    has_one_price = legs.satisfying(
        lambda name: ("commodity", name) in curves and len(curves["commodity", name].factors) == 1,
        "underlying",
    )
    yield Approximation(
        has_one_price & legs.where("asset_class", "commodity") & legs.has("pay_date"),
        "is on a commodity with one price, so internal models see no risk between its delivery dates",
    )
    yield Approximation(
        legs.where("kind", "bond_option") & legs.in_trading_book,
        "has its strike taken as above any recovery in the default model",
    )
    yield Approximation(
        legs.has("correlation") & ~legs.has("tranche") & legs.in_trading_book,
        "has a correlation that no scenario moves, so internal models do not charge that risk",
    )
    yield Approximation(
        legs.where("model", "cds_index_option") & legs.in_trading_book,
        "is revalued for one default at a time, so the default model misses its convexity in several",
    )


def approximations_of_obligors(legs: CheckedLegs) -> Iterator[Approximation]:
    """Find the approximations of the methods that weigh obligors as BCBS 265 does."""
    yield Approximation(
        legs.foreign_paper(lambda issuer: issuer.zero_default_weight),
        "gets no zero default weight, since it is not in its issuer's own currency (BCBS 265, 153)",
    )
    reference = legs.context.reference
    is_bare_index = legs.satisfying(
        lambda name: name and reference.issuers[name].is_index and name not in reference.constituents,
        "issuer",
    )
    yield Approximation(
        is_bare_index & legs.in_trading_book,
        "is on an index with no constituents, which is one obligor for default risk",
    )


def convertibles_as_european(legs: CheckedLegs) -> Approximation:
    """Find the convertible bonds, for the methods that charge their option."""
    return Approximation(
        as_flags(legs.table["convertible"]) & legs.in_trading_book,
        "is valued as a bond and a European call, so early conversion, calls and puts are not charged",
    )


def uncharged_residual_risk(legs: CheckedLegs) -> Approximation:
    """Find the trades that MAR23 would give an add-on, for the methods that have none."""
    return Approximation(
        legs.has("residual_risk") & as_flags(legs.table["notional_only"]) & legs.in_trading_book,
        "has gap, correlation or other residual risk, and this method charges only its delta, gamma and vega",
    )


def unmarked_supranationals(legs: CheckedLegs) -> Approximation:
    """Find the bodies that the law may list as weighing nothing, and of which `issuers` does not say."""
    issuers, rules = legs.context.reference.issuers, legs.context.rulebook.zero_weights

    def may_be_listed(name: str | None) -> bool:
        issuer = issuers.get(str(name))
        if not (issuer and rules) or issuer.zero_default_weight is not None:
            return False
        return issuer.sector == "sovereign" and issuer.country in SUPRANATIONAL.difference(rules.always)

    return Approximation(
        legs.satisfying(may_be_listed, "issuer") & legs.in_trading_book,
        "is on a supranational, which is weighed by its rating: if CRR 117(2) or 118 lists it, set its "
        "zero_default_weight",
    )


def unchecked_resecuritisations(legs: CheckedLegs) -> Approximation:
    """Find the re-securitisations, for the rulebooks that have the ratings-based weights."""
    tranches = legs.context.reference.tranches
    is_resecuritised = legs.satisfying(lambda name: name and tranches[name].resecuritisation, "tranche")
    return Approximation(
        is_resecuritised & legs.in_trading_book,
        "takes a re-securitisation weight that has not been checked against the text of 2009",
    )


def shares_before_the_euro(
    legs: CheckedLegs, rules: EquityBuckets, economy_matters: Callable[[Issuer, Issuer], bool]
) -> Iterator[Approximation]:
    """Find the shares that count as advanced though their country joined the euro area after the run date.

    `economy_matters` says of an underlying and one of its members whether the member's economy bears on
    a bucket. A single name is its own member.
    """
    reference = legs.context.reference

    def has_shares_of(country: str, name: str | None) -> bool:
        if name is None:
            return False
        underlying = reference.issuers[name]
        members = (reference.issuers[member] for member in reference.members(name))
        return any(member.country == country and economy_matters(underlying, member) for member in members)

    for country in rules.advanced_countries:
        joined = euro_adoption(country)
        is_advanced_anyway = country in legs.context.rulebook.home_countries
        if joined is None or joined <= legs.context.settings.run_date or is_advanced_anyway:
            continue
        is_share = legs.where("asset_class", "equity") & legs.in_trading_book
        yield Approximation(
            is_share & legs.satisfying(partial(has_shares_of, country), "issuer"),
            f"is on shares of {country}, which count as an advanced economy's although it joined the euro "
            f"area only on {joined}: for this date, leave {country} out of the rulebook's advanced_countries",
        )
