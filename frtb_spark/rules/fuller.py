"""Parameters of the fuller risk factor approach. Sections are cited in conf/rulebooks/bafin-2012.yaml."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction, Grid, Positive, require

NON_HEDGEABLE = "non_hedgeable"
Level = Literal["I", "II", "III", "IV", "non_hedgeable"]
Deviations = dict[Literal["girr", "csr_ns", "equity", "commodity", "fx"], dict[Level, Positive]]
_LARGEST_PRICE_DEVIATION = 0.39  # its lowest shift, of about 2.5 deviations, must leave a price above zero


class FullerRules(Model):
    """The `fuller` section of a rulebook."""

    illustrative: bool
    scalar: Positive
    boundaries: Annotated[Grid, Field(min_length=5, max_length=5)]
    forward_edges: Annotated[Grid, Field(min_length=2, max_length=2)]
    deviations: Deviations
    volatility_deviations: Deviations
    rate_floor: Positive | None
    spread_floor: Positive | None
    class_correlation: Fraction
    own_issuers: list[str]
    industries: dict[str, str]
    combustibles: list[str]
    cash_types: list[str]
    hedge_years: tuple[Positive, Positive] = (0.25, 5.0)  # a default, for the rulebooks that lakes hold

    @model_validator(mode="after")
    def _prices_stay_positive(self) -> Self:
        largest = max(max(self.deviations[name].values()) for name in ("equity", "commodity", "fx"))
        require(
            largest <= _LARGEST_PRICE_DEVIATION,
            f"a price's deviation above {_LARGEST_PRICE_DEVIATION} would shift it below zero",
        )
        return self

    def deviation(self, risk_class: str, measure: str, level: str) -> float:
        """Give the standard deviation of a factor's relative change, or for `vega` of its volatility's."""
        table = self.volatility_deviations if measure == "vega" else self.deviations
        return table[risk_class][level]  # type: ignore[index]

    def industry(self, sector: str) -> str:
        """Give the industry of level II to which an issuer's sector belongs."""
        return self.industries.get(sector, "non_bank")

    def commodity_type(self, group: str) -> str:
        """Give the type of level II to which a commodity group belongs."""
        return "combustibles" if group in self.combustibles else "non_combustibles"
