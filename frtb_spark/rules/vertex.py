"""Parameters of the 2013 standardised approach. Paragraphs are cited in conf/rulebooks/basel-2013.yaml."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Bucket, EquityBuckets, Fraction, Grid, Matrix, Positive, require

RESIDUAL = "residual"
BySign = tuple[Fraction, Fraction]  # same sign, different signs
Shifts = tuple[float, float, float, float]


class VertexGirr(Model):
    """General interest rate risk: the vertices in years, their weights and their correlations."""

    vertices: Grid
    risk_weights: list[Fraction]
    offset: Fraction
    gamma: Fraction
    same_sign: Matrix
    different_signs: Matrix

    @model_validator(mode="after")
    def _one_of_each_for_a_vertex(self) -> Self:
        sizes = {len(x) for x in (self.vertices, self.risk_weights, self.same_sign, self.different_signs)}
        require(len(sizes) == 1, "weights and correlations must have one entry for each vertex")
        return self


class VertexCsr(Model):
    """Credit spread risk outside securitisations, with weights by bucket and maturity band."""

    sectors: dict[str, tuple[Bucket, Bucket]]
    maturity_edges: Grid
    risk_weights: dict[Bucket, list[Fraction]]
    near_years: Positive
    same_name_near: BySign
    same_name_far: BySign
    different_name: BySign
    gamma: Matrix


class VertexEquity(EquityBuckets):
    """Equity risk: each bucket's weight and correlations."""

    risk_weights: dict[Bucket, Fraction]
    correlations: dict[Bucket, BySign]
    gamma: Matrix


class VertexCommodity(Model):
    """Commodity risk, with correlations by grade, location and maturity gap."""

    groups: dict[str, Bucket]
    risk_weights: dict[Bucket, Fraction]
    gap_edges: tuple[Positive, Positive]
    same_grade_and_location: tuple[BySign, BySign, BySign]
    same_grade_or_location: tuple[BySign, BySign, BySign]
    different_grade_and_location: tuple[BySign, BySign, BySign]
    gamma: Matrix


class VertexFx(Model):
    """Foreign exchange risk, with correlations between its three terms."""

    term_edges: tuple[Positive, Positive]
    same_sign: Matrix
    different_signs: Matrix
    gamma: Fraction
    risk_weight: Fraction


class VertexDefault(Model):
    """Default risk outside securitisations. `lgd` and `rank` are by seniority."""

    lgd: dict[str, Fraction]
    rank: dict[str, int]
    horizon_years: Positive
    risk_weights: dict[str, Fraction]
    government_sectors: list[str]


class VertexCsrSecuritisation(Model):
    """Credit spread risk of tranches."""

    corporate_classes: list[str]
    corporate_weights: dict[Bucket, Fraction]
    alpha: Positive
    buckets: dict[str, Bucket]
    grade_weights: dict[Bucket, dict[str, Fraction]]
    same_pool: BySign
    different_pool: BySign
    gamma: Fraction


class VertexDefaultSecuritisation(Model):
    """Default risk of tranches, and how they are grouped for hedging."""

    equity_detachment: Fraction
    senior_attachment: Fraction
    lgd: dict[str, Fraction]
    corporate_hedging: Literal["tranche_group", "index"]


class ExtendedAggregation(Model):
    """The figures of Box 1's treatment of options, of which the paper leaves three blank."""

    basis_correlation: Fraction
    volatility_weight: Positive | None
    between_volatilities: Fraction | None
    with_underlyings: Annotated[float, Field(ge=-1, le=1)] | None


class VertexOptions(Model):
    """The treatment of options' non-delta risk, with its shifts and correlations."""

    method: Literal["scenario_matrix", "extended"]
    extended: ExtendedAggregation
    volatility_shifts: dict[str, dict[str, Shifts]]
    same_bucket: tuple[Fraction, Fraction, Fraction]
    different_buckets: tuple[Fraction, Fraction, Fraction]

    @model_validator(mode="after")
    def _extended_is_calibrated(self) -> Self:
        blank = [name for name, value in self.extended if value is None]
        require(
            self.method != "extended" or not blank, f"Box 1 gives no figures: set extended.{', '.join(blank)}"
        )
        return self


class VertexRules(Model):
    """The `vertex` section of a rulebook."""

    girr: VertexGirr
    csr: VertexCsr
    equity: VertexEquity
    commodity: VertexCommodity
    residual: BySign
    fx: VertexFx
    default: VertexDefault
    csr_securitisation: VertexCsrSecuritisation
    default_securitisation: VertexDefaultSecuritisation
    options: VertexOptions
