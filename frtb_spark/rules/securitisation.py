"""Banking-book weights of securitisations. Paragraphs are cited in conf/rulebooks/parts/."""

from typing import Literal, Self

from pydantic import Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction, Positive, require

Coefficients = tuple[float, float, float, float, float]  # A to E of p = A + B / N + C K_IRB + D LGD + E M


class BySeniority(Model):
    """Two rows of the table of SEC-IRBA's supervisory parameter."""

    senior: Coefficients
    non_senior: Coefficients


class IrbaRules(Model):
    """The supervisory parameter p of SEC-IRBA (CRE44; CRR 259-260)."""

    min_p: Positive
    stc_share: Fraction  # of p, before its floor
    granular_from: Positive  # the effective number of exposures
    granular: BySeniority  # of a wholesale pool
    non_granular: BySeniority
    retail: BySeniority


class StandardisedFirst(Model):
    """The exceptions that send a rated tranche to SEC-ERBA where SEC-SA comes first (CRR 254(2))."""

    max_sa_weight: Positive
    max_erba_weight: Positive  # of a tranche that is not STC


class SecuritisationRules(Model):
    """The banking-book weights of tranches, of which 12.5 is 1250%, and their default risk."""

    capital_ratio: Fraction
    max_weight: Positive
    floor: Positive
    stc_senior_floor: Positive
    resecuritisation_floor: Positive
    p: dict[str, Positive]
    delinquent_capital: Fraction
    max_unknown_share: Fraction
    max_thickness: Fraction
    short_term: dict[str, tuple[Positive, Positive]]
    long_term: dict[str, list[Positive]]
    use_ratings: bool
    ratings_based: dict[str, tuple[Positive, Positive, Positive, Positive, Positive]] = Field(
        default_factory=dict
    )
    senior_needs_plain_pool: bool = False  # for the senior re-securitisation weights of `ratings_based`
    irba: IrbaRules | None = None
    standardised_first: StandardisedFirst | None = None  # Without it, SEC-ERBA comes before SEC-SA.
    elects_ratings: bool = False  # The bank puts SEC-ERBA before SEC-SA for all its rated tranches.
    # The default risk bucket of an unlisted asset class: one for them all, or other retail or wholesale.
    other_assets: Literal["own_bucket", "retail_or_wholesale"] = "own_bucket"
    capped_at_fair_value: bool = False
    replication: bool = False  # whether jumps to default offset by exact replication

    @model_validator(mode="after")
    def _cap_cannot_bind(self) -> Self:
        """Keep the cap of CRR 325aa(3): a jump is a market value, so a weight up to 100% stays within it."""
        tables = (*self.long_term.values(), *self.short_term.values())
        floors = (self.floor, self.stc_senior_floor, self.resecuritisation_floor)
        highest = max(self.max_weight, *floors, *map(max, tables))
        require(
            not self.capped_at_fair_value or round(highest * self.capital_ratio, 12) <= 1,
            "a weight times capital_ratio is above 1, which would charge a tranche more than its fair value",
        )
        return self
