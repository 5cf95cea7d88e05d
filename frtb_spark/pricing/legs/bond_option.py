"""A European option, expiring on `pay_date`, on `amount` of face of a bond that matures on `end_date`.

Its strike includes the interest accrued at expiry.
"""

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.discounting import risk_free_discount_factor
from frtb_spark.pricing.leg_arrays import LegColumns, Legs
from frtb_spark.pricing.legs.kind import Forward, LegKind, SurfacePoint, curve_named_in
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows, option_value, underlying_flows_value


def _forward_bond_price(legs: Legs, levels: Levels) -> Forward:
    """Give the bond's forward price with accrued interest, and the discount factor to expiry."""
    discount = risk_free_discount_factor(legs, levels)
    return Forward(underlying_flows_value(legs, levels) / discount, discount)


def _value(legs: Legs, levels: Levels) -> Floats:
    return option_value(legs, levels, *_forward_bond_price(legs, levels))


def _surface_point(options: LegColumns) -> SurfacePoint:
    return SurfacePoint(options.years("end_date") - options.years("pay_date"), options.numbers("strike"))


def _dates_per_leg(legs: Legs) -> Ints:
    return legs.terms(UnderlyingFlows).flow_times.count


BOND_OPTION = LegKind(
    name="bond_option",
    value=_value,
    terms=(OptionTerms, UnderlyingFlows),
    curves={"volatility": curve_named_in("underlying", "bond_volatility")},
    surface_point=_surface_point,
    forward=_forward_bond_price,
    dates_per_leg=_dates_per_leg,
)
