"""Banking-book weights of securitisations. Paragraphs are cited in conf/rulebooks/parts/."""

from pydantic import Field

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction, Positive


class SecuritisationRules(Model):
    """The banking-book weights of tranches, of which 12.5 is 1250%."""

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
