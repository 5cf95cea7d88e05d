"""Each risk factor's liquidity horizon, from its kind, rating and size (MAR33.12; BCBS 265, 181(k))."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.conventions.ratings import UNRATED, is_investment_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.reference.records import Issuer

Categories = Sequence[str]  # those that the facts leave possible, of which `horizon_category` may pick one

_CATEGORY_OF_KIND = {
    "zero_rate": "rate",
    "par_yield": "rate",
    "inflation_rate": "rate",  # MAR33.12 FAQ: inflation and basis follow the currency's rates
    "basis_spread": "rate",
    "rate_volatility": "rate_volatility",
    "bond_volatility": "rate_volatility",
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


def _credit_categories(issuer: Issuer | None) -> Categories:
    """Take an unrated name as high yield. An index does not say whose debt it holds."""
    sectors, grades = ["sovereign", "corporate"], ["ig", "hy"]
    if issuer and not issuer.is_index:
        sectors = ["sovereign" if issuer.sector == "sovereign" else "corporate"]
    if issuer and not (issuer.is_index and issuer.rating == UNRATED):
        grades = ["ig" if is_investment_grade(issuer.rating) else "hy"]
    return [f"{sector}_{grade}" for sector in sectors for grade in grades]


def _equity_categories(kind: str, issuer: Issuer | None, large_cap_usd: float) -> Categories:
    """Go by capitalisation. An index's total does not say that its names are large."""
    large, small = _LARGE_AND_SMALL_CAP[kind]
    if issuer is None or issuer.market_cap_usd is None:
        return large, small
    if issuer.market_cap_usd < large_cap_usd:
        return (small,)
    return (large, small) if issuer.is_index else (large,)


class LiquidityHorizons:
    """This gives horizons in business days. What the catalogue states can lengthen one, and never shorten."""

    def __init__(self, context: Context) -> None:
        self._context, self._rules = context, context.rulebook.shortfall
        table_days = {days for categories in self._rules.horizons.values() for days in categories.values()}
        self._grid = sorted(self._rules.cascade or table_days)
        self._issuers_on_curve: dict[str | None, list[Issuer]] = defaultdict(list)
        for issuer in context.reference.issuers.values():
            self._issuers_on_curve[issuer.curve].append(issuer)

    def _rounded_up(self, days: float) -> int:
        return next((step for step in self._grid if step >= days - _ROUNDING), self._grid[-1])

    def _days(self, category: str, factor: RiskFactor, key: CurveKey) -> int:
        rules, reporting = self._rules, self._context.reporting_currency
        currency = self._context.catalogue.curves[key].currency or factor.name  # A basis is named by its own.
        is_specified = {
            "rate": currency in (*rules.specified_rates, reporting),
            "fx": {currency, reporting} <= set(rules.specified_fx),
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
            members = reference.constituents[issuer.issuer_id].items()
            return self._rounded_up(
                sum(
                    weight * self._of_issuer(reference.issuers[name], factor, key) for name, weight in members
                )
            )
        if factor.kind == "credit_spread":
            return self._settled(_credit_categories(issuer), factor, key)
        return self._settled(_equity_categories(factor.kind, issuer, self._rules.large_cap_usd), factor, key)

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
        in_days = self._rounded_up(factor.liquidity_horizon) if factor.liquidity_horizon else 0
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
