"""The shock of a factor with too few returns, from its standardised weight (2024/397, Article 10)."""

from math import sqrt

from frtb_spark.conventions.currencies import rate_bucket
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.kinds import KINDS
from frtb_spark.rules.models import StressCapital
from frtb_spark.rules.sbm import SbmRules, for_bucket
from frtb_spark.standardised.sbm.buckets import credit_bucket, equity_bucket
from frtb_spark.standardised.sbm.labels import BASIS, INFLATION, tenor_label
from frtb_spark.standardised.sbm.weights import FactorLabels, delta_weight

_FLAT_LABELS = {"inflation_rate": INFLATION, "basis_spread": BASIS}


def _delta_weight(risk_class: str, labels: FactorLabels, context: Context) -> float:
    assert context.rulebook.sbm
    return delta_weight(context.rulebook.sbm, context.settings, risk_class, labels)


def spread_weight(issuer_id: str, context: Context, *, is_covered: bool) -> float:
    """Give the standardised weight of an issuer's spread, or of that of its covered bonds."""
    rules, seniority = context.rulebook.sbm, "covered" if is_covered else None
    assert rules
    labels = FactorLabels(
        credit_bucket(issuer_id, seniority, context.reference, rules),
        credit_quality=context.reference.issuers[issuer_id].rating_of(seniority),
    )
    return _delta_weight("csr_ns", labels, context)


def _rates_weight(factor: RiskFactor, key: CurveKey, rules: SbmRules, context: Context) -> float:
    if "volatility" in factor.kind:
        return rules.vega.weight(rules.girr.vega_horizon)
    reporting = context.reporting_currency
    currency = context.catalogue.curves[key].currency or factor.name  # A basis is named by its own.
    nearest = min(rules.girr.tenors, key=lambda tenor: abs(tenor - factor.tenor))  # or the shorter of two
    label = _FLAT_LABELS.get(factor.kind, tenor_label(nearest))
    return _delta_weight("girr", FactorLabels(rate_bucket(currency, reporting), label), context)


def _equity_weight(factor: RiskFactor, rules: SbmRules, context: Context) -> float | None:
    if factor.kind == "dividend_yield" or factor.name not in context.reference.issuers:
        return None
    bucket = equity_bucket(factor.name, context.reference, rules)
    if factor.kind == "equity_volatility":
        return rules.vega.weight(for_bucket(rules.equity.vega_horizon, bucket))
    return _delta_weight("equity", FactorLabels(bucket), context)


def _commodity_weight(factor: RiskFactor, rules: SbmRules, context: Context) -> float | None:
    if factor.name not in context.catalogue.commodities:
        return None
    commodity = context.catalogue.commodities[factor.name]
    bucket, part = rules.commodity.place_of(
        rules.commodity.label_of(commodity.group, commodity.carbon_scheme)
    )
    if factor.kind == "commodity_volatility":
        return rules.vega.weight(for_bucket(rules.commodity.vega_horizon, bucket))
    return _delta_weight("commodity", FactorLabels(bucket, sub_bucket=part), context)


def _fx_weight(factor: RiskFactor, key: CurveKey, rules: SbmRules, context: Context) -> float:
    if factor.kind == "fx_volatility":
        return rules.vega.weight(rules.fx.vega_horizon)
    return rules.fx_weight(key[1], context.reporting_currency)


def standardised_weight(
    factor: RiskFactor, key: CurveKey, context: Context, *, is_covered: bool = False
) -> float | None:
    """Give the weight of the same standardised factor or its nearest tenor, or None if there is none.

    It is a return for a price or a volatility, and else a difference. A shared curve takes its highest.
    """
    rules = context.rulebook.sbm
    if rules is None:
        return None
    match factor.factor_class:
        case "rates":
            return _rates_weight(factor, key, rules, context)
        case "credit":
            names = (name for name, one in context.reference.issuers.items() if one.curve == factor.name)
            return max((spread_weight(name, context, is_covered=is_covered) for name in names), default=None)
        case "equity":
            return _equity_weight(factor, rules, context)
        case "commodity":
            return _commodity_weight(factor, rules, context)
    return _fx_weight(factor, key, rules, context)


def weight_as_shock(weight: float, horizon: int, rules: StressCapital) -> float:
    """Bring a weight, which spans the liquidity horizon in business days, to the length of a shock."""
    assert rules.prescribed and rules.shock_days
    return weight * rules.prescribed.standardised_multiplier * sqrt(rules.shock_days / horizon)


def in_terms_of(factor: RiskFactor, shock: float) -> float:
    """Restate a weight's shock at today's level, where the catalogue gives the factor the other type."""
    if factor.relative == KINDS[factor.kind].relative:
        return shock
    if factor.relative:
        return shock / abs(factor.level) if factor.level else 0.0
    return shock * abs(factor.level)
