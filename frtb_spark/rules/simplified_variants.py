"""Parts of the simplified approach that Basel's lacks. Articles are cited in conf/rulebooks/parts/."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.conventions.currencies import why_unknown_currency
from frtb_spark.conventions.ratings import DEFAULTED, SCALE, UNRATED
from frtb_spark.rules.fields import Fraction, Grid, Positive, require

ExposureClass = Literal["government", "local_government", "institution", "corporate"]


def covers_every_rating(table: dict[str, object]) -> dict[str, object]:
    """Refuse a table by rating in which some rating would find no entry."""
    require({DEFAULTED, UNRATED} <= table.keys() <= {*SCALE, UNRATED}, "give ratings, DEFAULTED and UNRATED")
    return table


WeightsByRating = Annotated[dict[str, NonNegativeFloat], AfterValidator(covers_every_rating)]


class WeightGroup(Model):
    """The specific-risk charges, by maturity band, of debt up to one credit-risk weight."""

    up_to: NonNegativeFloat
    charges: list[Fraction]


class ByCreditWeight(Model):
    """Specific risk by the standardised credit-risk weight, of which 1 is 100% (CRR 336)."""

    groups: Annotated[list[WeightGroup], Field(min_length=1)]
    qualifying_weight: NonNegativeFloat
    other_weight: NonNegativeFloat
    sectors: dict[str, ExposureClass]
    credit_weights: Annotated[dict[ExposureClass, WeightsByRating], Field(min_length=4)]
    covered_weights: WeightsByRating
    subordinated_weight: NonNegativeFloat

    @model_validator(mode="after")
    def _groups_rise(self) -> Self:
        limits = [group.up_to for group in self.groups]
        require(limits == sorted(set(limits)), "the groups' up_to must rise")
        return self

    def charges(self, credit_weight: float) -> list[float]:
        """Give the charges of the first group that reaches a weight. The last takes any that is higher."""
        return next((group for group in self.groups if credit_weight <= group.up_to), self.groups[-1]).charges


class DurationZones(Model):
    """The duration method with three zones and no bands (CRR 340). Edges are years of modified duration."""

    edges: Annotated[Grid, Field(min_length=2, max_length=2)]
    yield_changes: tuple[Fraction, Fraction, Fraction]
    matched: Fraction  # of what is matched within a zone


class FundCharges(Model):
    """The charges on a fund that is not looked through, as fractions of its value (CRR 348)."""

    position: Fraction  # for general and specific risk together
    with_fx: Fraction  # for those and FX risk
    # By fund: whether one that is priced in the reporting currency holds other currencies or gold.
    has_fx_risk: dict[str, bool] = Field(default_factory=dict)


class FxReliefs(Model):
    """What lowers the charge on open currency positions (CRR 351, 354)."""

    threshold: Fraction | None = None  # of own funds: up to it, the firm's position is not charged
    own_funds: Positive | None = None  # A run fills it from the setting of that name.
    correlated: Fraction | None = None  # the charge on a position matched between `correlated_pairs`
    correlated_pairs: list[tuple[str, str]] = Field(default_factory=list)
    pegged: Fraction | None = None  # the same between pegged currencies and their anchor

    @model_validator(mode="after")
    def _pairs_can_be_used(self) -> Self:
        require(self.correlated is not None or not self.correlated_pairs, "correlated_pairs needs correlated")
        for first, second in self.correlated_pairs:
            is_pair = first != second and why_unknown_currency(first, second) is None
            require(is_pair, f"correlated_pairs: {first} and {second} are not two currencies")
        return self


class LadderRates(Model):
    """The rates of the extended maturity ladder for some values of `commodity_group` (CRR 361)."""

    groups: list[str]
    spread: Fraction
    carry: Fraction
    net: Fraction
