"""Parameters of the simplified approach, and of banking-book credit risk. See conf/rulebooks/parts/."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction, Grid, Positive, require
from frtb_spark.rules.simplified_variants import (
    ByCreditWeight,
    DurationZones,
    FundCharges,
    FxReliefs,
    LadderRates,
    WeightsByRating,
    covers_every_rating,
)

Category = Literal["government", "qualifying", "other", "exempt"]


class SpecificRisk(Model):
    """The specific risk of debt, with weights by category, rating and maturity band."""

    maturity_edges: Grid
    weights: dict[Category, Annotated[dict[str, list[Fraction]], AfterValidator(covers_every_rating)]]
    government_sectors: list[str]
    qualifying_sectors: list[str]
    maximum_loss: bool
    exact_hedge: Fraction
    hedge_offsets: bool
    by_credit_weight: ByCreditWeight | None = None  # It replaces `weights` and the two lists of sectors.

    @model_validator(mode="after")
    def _one_weight_for_a_band(self) -> Self:
        sizes = {len(row) for table in self.weights.values() for row in table.values()}
        if self.by_credit_weight:
            sizes |= {len(group.charges) for group in self.by_credit_weight.groups}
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
    duration_zones: DurationZones | None = None  # It replaces the bands of the duration method.

    @property
    def zones_in_use(self) -> DurationZones | None:
        """Give the three zones, if they stand in for the bands."""
        return self.duration_zones if self.method == "duration" else None

    @model_validator(mode="after")
    def _one_of_each_for_a_band(self) -> Self:
        bands = max(len(self.edges), len(self.low_coupon_edges)) + 1
        sizes = {len(self.weights), len(self.yield_changes), len(self.zones)}
        require(sizes == {bands}, "weights, yield_changes and zones must have one entry for each band")
        require(
            not (self.zones_in_use and self.minor_currencies),
            "minor_currencies needs bands, and duration_zones has none",
        )
        return self


class EquityRisk(Model):
    """The charges on equity positions, as fractions of market value."""

    specific: Fraction
    general: Fraction
    index: Fraction
    index_futures_only: bool = False  # Any other position in a diversified index is one in its shares.


class CommodityRisk(Model):
    """The maturity ladder of commodities, and the rates of the simplified alternative."""

    method: Literal["ladder", "simplified", "extended"]
    edges: Grid
    spread: Fraction
    carry: Fraction
    net: Fraction
    gross: Fraction
    extended: dict[str, LadderRates] = Field(default_factory=dict)  # Other commodities keep the rates above.

    @model_validator(mode="after")
    def _extended_has_rates(self) -> Self:
        require(self.method != "extended" or bool(self.extended), "this rulebook has no extended ladder")
        return self

    def ladder_of(self, commodity_group: str) -> str | None:
        """Name the extended ladder that a commodity is on, if the bank uses one for it."""
        ladders = self.extended if self.method == "extended" else {}
        return next((name for name, rates in ladders.items() if commodity_group in rates.groups), None)

    def on_ladder(self, name: str | None) -> Self:
        """Give these rules with the rates of the ladder that `ladder_of` names."""
        return self.model_copy(update=self.extended[name].model_dump(exclude={"groups"})) if name else self


class OptionRisk(Model):
    """The treatment of options, and the shifts that it applies."""

    method: Literal["simplified", "delta_plus", "scenario"]
    volatility_shift: Annotated[float, Field(ge=0, lt=1)]
    price_points: Annotated[int, Field(ge=7, le=101)]
    spot_moneyness_years: Positive
    caution: str | None = None  # what a run says of each option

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
    securitisation: Positive | None = None  # for tranches outside the correlation portfolio

    def for_class(self, risk_class: str, is_tranche: bool = False) -> float:
        """Give a risk class's factor. The credit classes take that of rates, unless tranches have one."""
        if is_tranche and self.securitisation is not None:
            return self.securitisation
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
    funds: FundCharges | None = None  # Without it, a fund that is not looked through is a share.
    fx_reliefs: FxReliefs = FxReliefs()


class CreditWeights(Model):
    """The `credit` section of a rulebook: banking-book risk weights by exposure class and rating."""

    sectors: dict[str, Literal["government", "bank", "corporate"]]
    weights: dict[str, WeightsByRating]
