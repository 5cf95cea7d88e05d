"""The kinds of market series, and the units that they are published in."""

from typing import NamedTuple

UNITS = {"decimal": 1.0, "percent": 1e-2, "basis_points": 1e-4}
BASIS_OVER = "USD"  # Every cross-currency basis is expressed over one currency (MAR21.8(3)).
_CURVE = ("tenor", "interpolation")
_SURFACE = ("tenor", "strike", "strike_type")


class Kind(NamedTuple):
    """What a kind of series is, how it is shocked, and which columns of the catalogue describe it."""

    family: str  # Series of one family and name form one curve.
    factor_class: str
    relative: bool = False  # whether its shocks are relative, where the catalogue does not say
    needs: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ("tenor",)
    any_shock: bool = True  # whether the catalogue may choose the other type of shock
    counts_as: str | None = None  # the kind whose horizon, weights and bounds its risk factors take


def _volatility(asset_class: str) -> Kind:
    # An absolute shock could take a volatility below zero.
    family = f"{asset_class}_volatility"
    return Kind(family, asset_class, relative=True, may_have=_SURFACE, any_shock=False)


def _rates_volatility(family: str) -> Kind:
    axes = (*_SURFACE, "underlying_tenor")
    return Kind(family, "rates", relative=True, needs=("model",), may_have=axes, any_shock=False)


KINDS = {
    "zero_rate": Kind("rate", "rates", needs=("currency",), may_have=_CURVE),
    "par_yield": Kind("rate", "rates", needs=("currency", "tenor", "coupons_per_year"), may_have=_CURVE),
    "discount_factor": Kind(
        "rate", "rates", needs=("currency", "tenor"), may_have=_CURVE, counts_as="zero_rate"
    ),
    "fixing": Kind("fixing", "rates", may_have=()),
    "credit_spread": Kind("spread", "credit", may_have=_CURVE),
    "cds_spread": Kind(
        "spread",
        "credit",
        needs=("currency", "tenor", "recovery"),
        may_have=_CURVE,
        counts_as="credit_spread",
    ),
    "equity_price": Kind("equity", "equity", relative=True, needs=("currency",), may_have=()),
    "dividend_yield": Kind("dividend", "equity"),
    "commodity_price": Kind(
        "commodity",
        "commodity",
        relative=True,
        needs=("currency", "commodity_group"),
        may_have=("tenor", "grade", "location", "carbon_scheme"),
    ),
    "fx_rate": Kind("fx", "fx", relative=True, needs=("currency", "quote"), may_have=(), any_shock=False),
    "equity_volatility": _volatility("equity"),
    "commodity_volatility": _volatility("commodity"),
    "fx_volatility": _volatility("fx"),
    "inflation_rate": Kind("inflation", "rates", needs=("currency",)),
    "basis_spread": Kind("basis", "rates"),
    "rate_volatility": _rates_volatility("rate_volatility"),
    "bond_volatility": _rates_volatility("bond_volatility"),
    "inflation_volatility": _rates_volatility("inflation_volatility")._replace(may_have=_SURFACE),
    "credit_volatility": _volatility("credit"),
}
