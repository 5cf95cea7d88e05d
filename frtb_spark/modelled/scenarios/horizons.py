"""Each risk factor's liquidity horizon, from its kind, rating and size (MAR33.12; BCBS 265, 181(k))."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.conventions.ratings import UNRATED, is_investment_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.models import ShortfallRules
from frtb_spark.rules.thresholds import why_undecided
from frtb_spark.standardised.shared.issuers import is_large_cap

Categories = Sequence[str]  # those that the facts leave possible, of which `horizon_category` may pick one

_CATEGORY_OF_KIND = {
    "zero_rate": "rate",
    "par_yield": "rate",
    "inflation_rate": "rate",  # MAR33.12 FAQ: inflation and basis follow the currency's rates
    "basis_spread": "rate",
    "rate_volatility": "rate_volatility",
    "bond_volatility": "rate_volatility",
    "inflation_volatility": "rate_volatility",
    "credit_volatility": "credit_volatility",
    "fx_rate": "fx",
    "fx_volatility": "fx_volatility",
}
_LARGE_AND_SMALL_CAP = {
    "equity_price": ("large_cap", "small_cap"),
    "equity_volatility": ("large_cap_volatility", "small_cap_volatility"),
    "dividend_yield": ("large_cap_dividend", "equity_other"),
}
_ENERGY = ("coal", "crude_oil", "refined_products", "electricity", "carbon", "natural_gas")
_CATEGORIES_OF_GROUP: dict[str | None, Categories] = {
    **dict.fromkeys(_ENERGY, ("energy",)),
    **dict.fromkeys(("precious_metals", "gold"), ("precious_metal",)),
    "metals": ("non_ferrous_metal", "other_commodity"),
    None: ("energy", "precious_metal", "non_ferrous_metal", "other_commodity"),
}
_ROUNDING = 1e-9  # of a weighted average of days
# These categories count only in a rulebook whose table has them (CRR 325bd).
_HOME_SOVEREIGN, _HOME_COVERED = "home_sovereign", "home_covered"
# By spread curve that the book uses: whether all that it holds on the curve is covered bonds.
CoveredCurves = Mapping[str, bool]


def _credit_categories(issuer: Issuer | None) -> Categories:
    """Take an unrated name as high yield. An index does not say whose debt it holds."""
    sectors, grades = ["sovereign", "corporate"], ["ig", "hy"]
    if issuer and not issuer.is_index:
        sectors = ["sovereign" if issuer.sector == "sovereign" else "corporate"]
    if issuer and not (issuer.is_index and issuer.rating == UNRATED):
        grades = ["ig" if is_investment_grade(issuer.rating) else "hy"]
    return [f"{sector}_{grade}" for sector in sectors for grade in grades]


def _rounded_up(days: float, steps: Sequence[int]) -> int:
    return next((step for step in steps if step >= days - _ROUNDING), steps[-1])


def favours_covered_bonds(rules: ShortfallRules) -> bool:
    """Say whether horizons depend on the book's `CoveredCurves`."""
    return _HOME_COVERED in rules.horizons.get("credit", {})


def covered_curves_of(held: Iterable[Sequence[str]]) -> CoveredCurves:
    """Give `CoveredCurves` from the spread curve and the seniority of the modelled legs that have both."""
    debt = [(curve, seniority) for curve, seniority in held if seniority != "equity"]
    with_other_debt = {curve for curve, seniority in debt if seniority != "covered"}
    return {curve: curve not in with_other_debt for curve, _ in debt}


class LiquidityHorizons:
    """This gives horizons in business days. What the catalogue states can lengthen one, and never shorten."""

    def __init__(self, context: Context, covered_curves: CoveredCurves | None = None) -> None:
        self._context, self._rules = context, context.rulebook.shortfall
        self._covered_curves = covered_curves or {}
        sbm = context.rulebook.sbm
        self._pegs = sbm.pegs if sbm and self._rules.pegs_are_specified else {}
        self._specified_pairs = [
            *map(set, self._rules.specified_pairs),
            *({currency, peg.anchor} for currency, peg in self._pegs.items()),
        ]
        table_days = {days for categories in self._rules.horizons.values() for days in categories.values()}
        self._grid = sorted(self._rules.cascade or table_days)
        self._issuers_on_curve: dict[str | None, list[Issuer]] = defaultdict(list)
        for issuer in context.reference.issuers.values():
            self._issuers_on_curve[issuer.curve].append(issuer)

    def _spread_categories(self, issuer: Issuer | None, curve: str) -> Categories:
        """Favour home governments and covered bonds. A curve that moves other debt too takes the longest."""
        usual, table = _credit_categories(issuer), self._rules.horizons["credit"]
        if issuer is None or issuer.is_index or issuer.country not in self._context.rulebook.home_countries:
            return usual
        if issuer.sector == "sovereign":
            return [_HOME_SOVEREIGN] if _HOME_SOVEREIGN in table else usual
        is_eligible = issuer.sector == "financial" and is_investment_grade(issuer.rating_of("covered"))
        if not (is_eligible and _HOME_COVERED in table):
            return usual
        if curve not in self._covered_curves:
            return [*usual, _HOME_COVERED]
        return [_HOME_COVERED] if self._covered_curves[curve] else usual

    def _is_large(self, issuer: Issuer, factor: RiskFactor) -> bool | None:
        """Say whether the issuer has a large capitalisation, or give None if that is unknown."""
        sbm, size = self._context.rulebook.sbm, issuer.market_cap_usd
        if not (sbm and self._rules.large_cap_as_standardised):
            return None if size is None else size >= self._rules.large_cap_usd
        if is_large_cap(issuer._replace(market_cap_usd=None), sbm.equity):  # by its index, at any size
            return True
        if size is None:
            return None
        if reason := why_undecided(size, sbm.equity.large_cap, sbm.equity.large_cap_usd):
            raise InputError(f"{factor.place}: the market_cap_usd of {issuer.issuer_id} {reason}")
        return is_large_cap(issuer, sbm.equity)

    def _equity_categories(self, issuer: Issuer | None, factor: RiskFactor) -> Categories:
        """Go by capitalisation. An index's total does not say that its names are large."""
        large, small = _LARGE_AND_SMALL_CAP[factor.kind]
        if issuer is None or (is_large := self._is_large(issuer, factor)) is None:
            return large, small
        if not is_large:
            return (small,)
        return (large, small) if issuer.is_index else (large,)

    def _days(self, category: str, factor: RiskFactor, key: CurveKey) -> int:
        rules, reporting = self._rules, self._context.reporting_currency
        currency = self._context.catalogue.curves[key].currency or factor.name  # A basis is named by its own.
        pair = {currency, reporting}
        is_specified = {
            "rate": currency in (*rules.specified_rates, *self._pegs, reporting),
            "fx": pair <= set(rules.specified_fx) or pair in self._specified_pairs,
        }
        if rules.specified_horizon and is_specified.get(category):
            return rules.specified_horizon
        return rules.horizons[factor.factor_class][category]

    def _settled(self, categories: Categories, factor: RiskFactor, key: CurveKey) -> int:
        """Give the days of the stated category if it is possible, and else of the longest that is."""
        known = [name for name in categories if name in self._rules.horizons[factor.factor_class]]
        if factor.horizon_category and (factor.horizon_category in known or not known):
            known = [factor.horizon_category]
        if not known:
            raise InputError(f"{factor.place}: {factor.factor_id} needs a horizon_category of this rulebook")
        return max(self._days(name, factor, key) for name in known)

    def _of_issuer(self, issuer: Issuer | None, factor: RiskFactor, key: CurveKey) -> int:
        reference = self._context.reference
        if issuer and issuer.issuer_id in reference.constituents:  # MAR33.12 FAQ
            weights = reference.constituents[issuer.issuer_id]
            days = {name: self._of_issuer(reference.issuers[name], factor, key) for name in weights}
            steps = self._grid if self._rules.index_horizon == "grid" else sorted(days.values())
            return _rounded_up(sum(weight * days[name] for name, weight in weights.items()), steps)
        if factor.kind == "credit_spread":
            return self._settled(self._spread_categories(issuer, factor.name), factor, key)
        return self._settled(self._equity_categories(issuer, factor), factor, key)

    def _derived(self, factor: RiskFactor, key: CurveKey) -> int:
        if factor.kind in _CATEGORY_OF_KIND:
            return self._settled([_CATEGORY_OF_KIND[factor.kind]], factor, key)
        if factor.kind in _LARGE_AND_SMALL_CAP:
            return self._of_issuer(self._context.reference.issuers.get(factor.name), factor, key)
        if factor.kind == "credit_spread":  # A shared curve takes the longest of its issuers'.
            issuers: Sequence[Issuer | None] = self._issuers_on_curve.get(factor.name) or [None]
            return max(self._of_issuer(issuer, factor, key) for issuer in issuers)
        commodity = self._context.catalogue.commodities.get(factor.name)
        prices = _CATEGORIES_OF_GROUP.get(commodity.group if commodity else None, ("other_commodity",))
        suffix = "_volatility" if factor.kind == "commodity_volatility" else ""
        return self._settled([name + suffix for name in prices], factor, key)

    def _stated(self, factor: RiskFactor, key: CurveKey) -> int | None:
        by_category = self._days(factor.horizon_category, factor, key) if factor.horizon_category else 0
        in_days = _rounded_up(factor.liquidity_horizon, self._grid) if factor.liquidity_horizon else 0
        return max(by_category, in_days) or None

    def _has_horizon(self, factor: RiskFactor) -> bool:
        return self._rules.is_expected_shortfall and factor.in_risk_model

    def of(self, factor: RiskFactor, key: CurveKey) -> int:
        """Give the horizon of a factor of the curve `key`."""
        if not self._has_horizon(factor):
            return self._rules.cascade[0] if self._rules.cascade else 1
        if (factor.liquidity_horizon or 0) > self._grid[-1]:
            raise InputError(
                f"{factor.place}: {factor.factor_id} has a liquidity_horizon beyond the rulebook's longest, "
                f"{self._grid[-1]} days"
            )
        return max(self._derived(factor, key), self._stated(factor, key) or 0)

    def warnings(self, curves: Iterable[CurveKey]) -> list[str]:
        """Name the factors of those curves whose stated horizon is too short, and so is not used."""
        overruled = [
            f"{factor.factor_id} ({derived} days, not {stated})"
            for key in sorted(curves)
            for factor in filter(self._has_horizon, self._context.catalogue.curves[key].factors)
            if (stated := self._stated(factor, key)) and stated < (derived := self._derived(factor, key))
        ]
        if not overruled:
            return []
        return [
            f"{len(overruled)} risk factor(s) take a longer liquidity horizon than the catalogue states, by "
            f"their kind, rating or size: {first_names(overruled)}"
        ]
