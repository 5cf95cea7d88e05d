"""Parameters of the simplified approach, and of banking-book credit risk. See conf/rulebooks/parts/."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.conventions.ratings import DEFAULTED, SCALE, UNRATED
from frtb_spark.rules.fields import Fraction, Grid, Positive, require

Category = Literal["government", "qualifying", "other", "exempt"]


def _covers_every_rating(table: dict[str, object]) -> dict[str, object]:
    require({DEFAULTED, UNRATED} <= table.keys() <= {*SCALE, UNRATED}, "give ratings, DEFAULTED and UNRATED")
    return table


class SpecificRisk(Model):
    """The specific risk of debt, with weights by category, rating and maturity band."""

    maturity_edges: Grid
    weights: dict[Category, Annotated[dict[str, list[Fraction]], AfterValidator(_covers_every_rating)]]
    government_sectors: list[str]
    qualifying_sectors: list[str]
    maximum_loss: bool
    exact_hedge: Fraction
    hedge_offsets: bool

    @model_validator(mode="after")
    def _one_weight_for_a_band(self) -> Self:
        sizes = {len(row) for table in self.weights.values() for row in table.values()}
        require(sizes == {len(self.maturity_edges) + 1}, "there must be one weight for each maturity band")
        return self


class GeneralRisk(Model):
    """The time bands of general interest rate risk, and the disallowances within and between them."""

    method: Literal["maturity", "duration"]
    low_coupon: Fraction
    edges: Grid
    low_coupon_edges: Grid
    weights: list[Fraction]
    yield_changes: list[Fraction]
    zones: list[Literal[1, 2, 3]]
    vertical: dict[Literal["maturity", "duration"], Fraction]
    within_zones: tuple[Fraction, Fraction, Fraction]
    adjacent_zones: Fraction
    outer_zones: Positive
    minor_currencies: list[str]

    @model_validator(mode="after")
    def _one_of_each_for_a_band(self) -> Self:
        bands = max(len(self.edges), len(self.low_coupon_edges)) + 1
        sizes = {len(self.weights), len(self.yield_changes), len(self.zones)}
        require(sizes == {bands}, "weights, yield_changes and zones must have one entry for each band")
        return self


class EquityRisk(Model):
    """The charges on equity positions, as fractions of market value."""

    specific: Fraction
    general: Fraction
    index: Fraction


class CommodityRisk(Model):
    """The maturity ladder of commodities, and the rates of the simplified alternative."""

    method: Literal["ladder", "simplified"]
    edges: Grid
    spread: Fraction
    carry: Fraction
    net: Fraction
    gross: Fraction


class OptionRisk(Model):
    """The treatment of options, and the shifts that it applies."""

    method: Literal["simplified", "delta_plus", "scenario"]
    volatility_shift: Annotated[float, Field(ge=0, lt=1)]
    price_points: Annotated[int, Field(ge=7, le=101)]
    spot_moneyness_years: Positive

    @model_validator(mode="after")
    def _grid_has_todays_price(self) -> Self:
        require(self.price_points % 2 == 1, "price_points must be odd, so that today's price is one of them")
        return self


class Scaling(Model):
    """The factors that multiply each risk class's charge (MAR40.2)."""

    rates: Positive
    equity: Positive
    fx: Positive
    commodity: Positive

    def for_class(self, risk_class: str) -> float:
        """Give a risk class's factor. The credit classes take that of rates."""
        return float(getattr(self, risk_class, self.rates))


class SimplifiedRules(Model):
    """The `simplified` section of a rulebook (MAR40)."""

    scaling: Scaling
    specific: SpecificRisk
    general: GeneralRisk
    equity: EquityRisk
    fx: Fraction
    commodity: CommodityRisk
    options: OptionRisk


class CreditWeights(Model):
    """The `credit` section of a rulebook: banking-book risk weights by exposure class and rating."""

    sectors: dict[str, Literal["government", "bank", "corporate"]]
    weights: dict[str, Annotated[dict[str, NonNegativeFloat], AfterValidator(_covers_every_rating)]]
