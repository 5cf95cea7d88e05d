"""The engine's approximations that change capital, and the trades of a book that each one touches."""

from collections.abc import Callable, Iterator
from datetime import date

import numpy as np
import pyarrow as pa
from babel.core import get_global

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    as_dates,
    as_flags,
    as_floats,
    group_sum,
    is_filled,
    is_one_of,
    map_values,
)
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.day_count import add_months
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.factor_checks import BASIS_OVER
from frtb_spark.inputs.reference.indices import has_names_of_unknown_currency
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.fields import EquityBuckets
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.exposures import is_domestic, single_name_bucket

_GAIN = 0.005  # of both sides of a future, and so about 1% of its price
Finding = tuple[Bools, str]  # the legs that an approximation touches, and what it means for their trades


class _Legs:
    """Priced legs, with the terms of their trades at hand."""

    def __init__(self, legs: pa.Table, trades: pa.Table, context: Context) -> None:
        self.table, self.context, self._trades = legs, context, trades
        self.row = np.asarray(legs["row"])
        self.in_trading_book = ~as_flags(legs["banking_book"])

    def where(self, column: str, *values: str) -> Bools:
        return is_one_of(self.table[column], *values)

    def of_trade(self, mask: Callable[[pa.Table], Bools]) -> Bools:
        return mask(self._trades)[self.row]

    def test(self, predicate: Callable[..., object], *columns: str) -> Bools:
        return map_values(predicate, *(self.table[name] for name in columns), dtype=bool)

    def foreign_paper(self, has_relief: Callable[[Issuer], object]) -> Bools:
        """Say which legs are on an issuer that `has_relief`, in another currency than its own."""
        reference = self.context.reference

        def is_foreign(name: str | None, currency: str) -> bool:
            issuers = (reference.issuers[member] for member in (reference.members(name) if name else ()))
            return any(has_relief(issuer) and not is_domestic(issuer, currency) for issuer in issuers)

        return self.test(is_foreign, "issuer", "currency") & self.in_trading_book


def _has_foreign_gain(legs: _Legs) -> Bools:
    """Say which legs are of a future in a foreign currency that has moved from the price dealt."""
    values = as_floats(legs.table["present_value"])
    gain, size = (group_sum(legs.row, part)[legs.row] for part in (values, np.abs(values)))
    is_future = is_filled(legs.table["futures_delivery"]) | legs.where("type", "rate_future")
    return (
        is_future & ~legs.where("currency", legs.context.reporting_currency) & (np.abs(gain) > _GAIN * size)
    )


def _under_any_rulebook(legs: _Legs) -> Iterator[Finding]:
    yield (
        _has_foreign_gain(legs),
        "has a gain or loss since the price dealt, which bears FX risk: if its margin is among the cash "
        "balances already, give the last settlement price instead",
    )
    yield (
        legs.where("type", "commodity_swap"),
        "is valued at the price at each period's end, so if it averages, what has fixed is charged too",
    )
    yield (
        legs.where("type", "bond_future") & legs.in_trading_book,
        "is valued on its cheapest bond alone, so its delivery option is not charged",
    )
    yield (
        legs.where("type", "inflation_linked_bond") & legs.in_trading_book,
        "is valued with no deflation floor, so if it has one, that option is not charged",
    )
    yield (
        legs.where("asset_class", "equity")
        & legs.test(
            lambda name, code: has_names_of_unknown_currency(name, code, legs.context),
            "underlying",
            "currency",
        ),
        "is on an index whose foreign names have no equity_price, so their currencies bear no FX charge",
    )


def _convertibles(legs: _Legs) -> Finding:
    return (
        as_flags(legs.table["convertible"]) & legs.in_trading_book,
        "is valued as a bond and a European call, so early conversion, calls and puts are not charged",
    )


def _euro_adoption(country: str) -> date | None:
    history = get_global("territory_currencies").get(country, ())
    return next((date(*start) for currency, start, _, _ in history if currency == "EUR"), None)


def _shares_before_the_euro(
    legs: _Legs, rules: EquityBuckets, economy_matters: Callable[[Issuer, Issuer], bool]
) -> Iterator[Finding]:
    """Find the shares that count as advanced because their country joined the euro area after the run date."""
    reference = legs.context.reference
    for country in rules.advanced_countries:
        joined = _euro_adoption(country)
        if joined is None or joined <= legs.context.settings.run_date:
            continue

        def is_touched(name: str | None, country: str = country) -> bool:
            if name is None:
                return False
            members = (reference.issuers[member] for member in reference.members(name))
            return any(m.country == country and economy_matters(reference.issuers[name], m) for m in members)

        yield (
            legs.where("asset_class", "equity") & legs.in_trading_book & legs.test(is_touched, "issuer"),
            f"is on shares of {country}, which count as an advanced economy's although it joined the euro area "
            f"only on {joined}: for this date, leave {country} out of the rulebook's advanced_countries",
        )


def _under_sensitivities(legs: _Legs, rulebook: Rulebook) -> Iterator[Finding]:
    assert rulebook.drc
    yield _convertibles(legs)
    yield (
        is_filled(legs.table["tranche"]) & legs.in_trading_book,
        "has no tranche model, so its curvature, vega and any prepayment risk are not charged (MAR21.2, "
        "21.26): supply its sensitivities instead",
    )
    is_exchange = legs.where("type", "fx_forward", "fx_swap") & ~is_filled(legs.table["basis_curve"])
    yield (
        is_exchange & ~legs.where("currency", BASIS_OVER) & legs.in_trading_book,
        "has no basis_spread in the catalogue, so its cross-currency basis is not charged (MAR21.8)",
    )
    yield (
        legs.where("type", "fx_option") & legs.in_trading_book,
        "has a forward with no cross-currency basis, so that basis is not charged (MAR21.8)",
    )
    yield (
        legs.of_trade(lambda trades: is_one_of(trades["designation"], "fund", "opaque_fund"))
        & legs.in_trading_book,
        "is a fund, and is charged as its issuer's own paper: the treatments of MAR21.35-36 are not applied",
    )

    def has_zero_weight(issuer: Issuer) -> bool:
        assert rulebook.drc
        is_sovereign = rulebook.drc.sector_buckets.get(issuer.sector) == "Sovereign"
        return bool(issuer.zero_default_weight) or (is_sovereign and rulebook.drc.sovereign_zero_weight)

    yield (
        legs.foreign_paper(has_zero_weight),
        "takes a zero default weight in a currency that is not its issuer's: check that the supervisor "
        "allows it (MAR22.7)",
    )


def _under_fuller(legs: _Legs) -> Iterator[Finding]:
    yield _convertibles(legs)
    catalogue = legs.context.catalogue
    pays_dividends = legs.test(lambda name: ("dividend", name) in catalogue.curves, "underlying")
    has_dividends = (
        pays_dividends & legs.where("asset_class", "equity") & is_filled(legs.table["discount_curve"])
    )
    has_no_factor = legs.where("kind", "indexed") | is_filled(legs.table["basis_curve"]) | has_dividends
    yield (
        (has_no_factor | legs.where("type", "basis_swap")) & legs.in_trading_book,
        "has inflation, basis or dividend risk, for which BaFin's paper has no factor and no charge",
    )
    is_brief = legs.of_trade(lambda trades: as_dates(trades["maturity"]) < _year_after_start(trades))
    is_bought = legs.where("kind", "protection") & (as_floats(legs.table["face"], 0.0) < 0)
    yield (
        is_bought & is_brief & ~as_flags(legs.table["notional_only"]) & legs.in_trading_book,
        "hedges longer debt by its remaining maturity: the test of an original maturity of one year "
        "(Basel II, 204) is not applied",
    )


def _year_after_start(trades: pa.Table) -> Dates:
    start, maturity = as_dates(trades["start_date"]), as_dates(trades["maturity"])
    has_start = ~np.isnat(start)
    later = maturity.copy()
    later[has_start] = add_months(start[has_start], 12)
    return later


def _under_internal_models(legs: _Legs) -> Iterator[Finding]:
    curves = legs.context.catalogue.curves
    has_one_price = legs.test(
        lambda name: ("commodity", name) in curves and len(curves["commodity", name].factors) == 1,
        "underlying",
    )
    yield (
        has_one_price & legs.where("asset_class", "commodity") & is_filled(legs.table["pay_date"]),
        "is on a commodity with one price, so internal models see no risk between its delivery dates",
    )
    yield (
        legs.where("kind", "bond_option") & legs.in_trading_book,
        "has its strike taken as above any recovery in the default model",
    )


def _findings(legs: _Legs, rulebook: Rulebook, approach: str) -> Iterator[Finding]:
    if approach == "ima":
        yield from _under_internal_models(legs)
    elif rulebook.simplified_in(approach):
        yield _convertibles(legs)
        yield (
            legs.foreign_paper(lambda issuer: issuer.specific_risk == "exempt"),
            "is not exempt from specific risk, since it is not in its issuer's own currency (MAR40.7)",
        )
    elif rulebook.sbm:
        yield from _under_sensitivities(legs, rulebook)
        equity = rulebook.sbm.equity

        def economy_matters(underlying: Issuer, member: Issuer) -> bool:
            is_whole_index = member.is_index or (underlying.is_index and underlying.look_through is False)
            if is_whole_index and (member.market_cap_usd or 0) >= equity.large_cap_usd:
                return True
            return single_name_bucket(member, equity, small_in_any_sector=False) is not None

        yield from _shares_before_the_euro(legs, equity, economy_matters)
    else:
        yield (
            legs.foreign_paper(lambda issuer: issuer.zero_default_weight),
            "gets no zero default weight, since it is not in its issuer's own currency (BCBS 265, 153)",
        )
        reference = legs.context.reference
        is_bare_index = legs.test(
            lambda name: name and reference.issuers[name].is_index and name not in reference.constituents,
            "issuer",
        )
        yield (
            is_bare_index & legs.in_trading_book,
            "is on an index with no constituents, which is one obligor for default risk",
        )
        if vertex := rulebook.vertex:
            yield from _shares_before_the_euro(
                legs,
                vertex.equity,
                lambda _, member: (
                    not member.is_index
                    and single_name_bucket(member, vertex.equity, small_in_any_sector=True) is not None
                ),
            )
        if rulebook.fuller:
            yield from _under_fuller(legs)
    if rulebook.securitisation.ratings_based:
        tranches = legs.context.reference.tranches
        yield (
            legs.test(lambda name: name and tranches[name].resecuritisation, "tranche")
            & legs.in_trading_book,
            "takes a re-securitisation weight that has not been checked against the text of 2009",
        )


def warn_of_approximations(table: pa.Table, problems: Problems, context: Context) -> None:
    """Warn once of each trade whose capital, under any of the run's methods, rests on an approximation.

    `table` has `legs` with the `row` of each one's trade in `problems`.
    """
    legs = _Legs(table, problems.rows, context)
    touched = {reason: mask for mask, reason in _under_any_rulebook(legs)}
    for rulebook in (context.rulebook, *context.compared):
        for approach in context.settings.approaches_under(rulebook):
            for mask, reason in _findings(legs, rulebook, approach):
                touched[reason] = mask | touched.get(reason, False)
    for reason, mask in touched.items():
        is_touched = np.bincount(legs.row[mask], minlength=len(problems.bad)) > 0
        problems.add(is_touched & ~problems.bad, "trade_id", reason, warning=True)
