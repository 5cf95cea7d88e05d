"""A holding: `amount` units of `underlying`, delivered on `pay_date`, or held today if that is blank."""

from dataclasses import dataclass
from typing import Self

from frtb_spark.common.arrays import Bools, Floats, is_one_of
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.pricing.curves import ONE, ONE_NUMBER, ZERO
from frtb_spark.pricing.discounting import discounted_amount, exp_in_place, product_in_place
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.kind import CurveRule, LegKind
from frtb_spark.pricing.levels import Levels, Reading


@dataclass(frozen=True)
class AssetTerms(Terms):
    """How the forward price of a share, a currency or a commodity is found."""

    columns = ("asset_class",)

    grows_from_spot: Bools  # at the rates; otherwise it is read off a forward curve

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's asset class."""
        return cls(grows_from_spot=is_one_of(columns.table["asset_class"], "equity", "fx"))


def _price_curve(_catalogue: Catalogue, asset_class: str | None, underlying: str) -> CurveKey:
    return (asset_class, underlying) if asset_class else ZERO


def _denominator_curve(_catalogue: Catalogue, asset_class: str | None, currency: str) -> CurveKey:
    # FX curves are in the reporting currency, so a pair is a ratio of two.
    return ("fx", currency) if asset_class == "fx" else ONE


def _carry_curve(
    catalogue: Catalogue,
    asset_class: str | None,
    underlying: str,
    foreign_curve: str,
    discount_curve: str | None,
) -> CurveKey:
    """Give the curve of what the asset earns: a currency's own rate, or a share's dividend yield."""
    if asset_class == "fx":
        return "rate", foreign_curve
    dividends = ("dividend", underlying)
    is_catalogued = dividends in catalogue.curves or dividends in catalogue.unusable
    return dividends if asset_class == "equity" and discount_curve and is_catalogued else ZERO


ASSET_CURVES = {
    "price": CurveRule(("asset_class", "underlying"), _price_curve),
    "denominator": CurveRule(("asset_class", "currency"), _denominator_curve),
    "carry": CurveRule(("asset_class", "underlying", "projection_curve", "discount_curve"), _carry_curve),
}


def forward_price(legs: Legs, levels: Levels, rate: str = "discount") -> Floats:
    """Give the price of one unit for each leg's date, in leg currency, as (legs, scenarios) or (legs, 1).

    `rate` is the role of the curve at which a spot price grows.
    """
    price = levels.at(legs, "price", legs.time)
    if levels.bumps or (legs.curves["denominator"] != ONE_NUMBER).any():
        price = price / levels.at(legs, "denominator", legs.time)
    years = legs.time * legs.terms(AssetTerms).grows_from_spot
    net_carry = [Reading(rate, legs.time, years), Reading("carry", legs.time, -years)]
    return product_in_place(price, exp_in_place(levels.weighted_sum(legs, net_carry)))


def _value(legs: Legs, levels: Levels) -> Floats:
    return product_in_place(discounted_amount(legs, levels), forward_price(legs, levels))


HOLDING = LegKind(name="holding", value=_value, terms=(AssetTerms,), curves=ASSET_CURVES)
