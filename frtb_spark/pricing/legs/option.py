"""A European option on `amount` units of a share, a currency or a commodity, expiring on `pay_date`."""

from frtb_spark.common.arrays import Floats, map_values
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.pricing.discounting import discounted_amount, product_in_place
from frtb_spark.pricing.leg_arrays import LegColumns, Legs
from frtb_spark.pricing.legs.holding import ASSET_CURVES, AssetTerms, forward_price
from frtb_spark.pricing.legs.kind import CurveRule, LegKind, SurfacePoint
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.options import OptionTerms, expected_payoff

_UNDERLYING_COLUMNS = ("asset_class", "underlying", "currency")


def _is_quoted_inverted(catalogue: Catalogue, asset_class: str, underlying: str, currency: str) -> bool:
    """Say whether an option is on a currency pair whose volatility is catalogued in the other order."""
    return (
        asset_class == "fx"
        and ("fx_volatility", currency + underlying) in catalogue.curves
        and ("fx_volatility", underlying + currency) not in catalogue.curves
    )


def _volatility_curve(catalogue: Catalogue, asset_class: str, underlying: str, currency: str) -> CurveKey:
    if asset_class != "fx":
        return f"{asset_class}_volatility", underlying
    if _is_quoted_inverted(catalogue, asset_class, underlying, currency):
        return "fx_volatility", currency + underlying
    return "fx_volatility", underlying + currency


def _surface_point(options: LegColumns) -> SurfacePoint:
    is_inverted = map_values(
        lambda *underlying: _is_quoted_inverted(options.catalogue, *underlying),
        *(options.table[name] for name in _UNDERLYING_COLUMNS),
        dtype=bool,
    )
    return SurfacePoint(0.0, options.numbers("strike"), is_inverted)


def _value(legs: Legs, levels: Levels) -> Floats:
    payoff = expected_payoff(legs, levels, forward_price(legs, levels))
    return product_in_place(discounted_amount(legs, levels), payoff)


OPTION = LegKind(
    name="option",
    value=_value,
    terms=(AssetTerms, OptionTerms),
    curves=ASSET_CURVES | {"volatility": CurveRule(_UNDERLYING_COLUMNS, _volatility_curve)},
    surface_point=_surface_point,
)
