"""Parameters of the 2013 standardised approach. Paragraphs are cited in conf/rulebooks/basel-2013.yaml."""

from typing import Self

from pydantic import model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Bucket, EquityBuckets, Fraction, Grid, Matrix, Positive, require

RESIDUAL = "residual"
BySign = tuple[Fraction, Fraction]  # same sign, different signs
Shifts = tuple[float, float, float, float]


class VertexGirr(Model):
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
    sectors: dict[str, tuple[Bucket, Bucket]]
    maturity_edges: Grid
    risk_weights: dict[Bucket, list[Fraction]]
    near_years: Positive
    same_name_near: BySign
    same_name_far: BySign
    different_name: BySign
    gamma: Matrix


class VertexEquity(EquityBuckets):
    risk_weights: dict[Bucket, Fraction]
    correlations: dict[Bucket, BySign]
    gamma: Matrix


class VertexCommodity(Model):
    groups: dict[str, Bucket]
    risk_weights: dict[Bucket, Fraction]
    gap_edges: tuple[Positive, Positive]
    same_grade_and_location: tuple[BySign, BySign, BySign]
    same_grade_or_location: tuple[BySign, BySign, BySign]
    different_grade_and_location: tuple[BySign, BySign, BySign]
    gamma: Matrix


class VertexFx(Model):
    term_edges: tuple[Positive, Positive]
    same_sign: Matrix
    different_signs: Matrix
    gamma: Fraction
    risk_weight: Fraction


class VertexDefault(Model):
    lgd: dict[str, Fraction]
    rank: dict[str, int]
    horizon_years: Positive
    risk_weights: dict[str, Fraction]
    government_sectors: list[str]


class VertexOptions(Model):
    volatility_shifts: dict[str, dict[str, Shifts]]
    same_bucket: tuple[Fraction, Fraction, Fraction]
    different_buckets: tuple[Fraction, Fraction, Fraction]


class VertexRules(Model):
    girr: VertexGirr
    csr: VertexCsr
    equity: VertexEquity
    commodity: VertexCommodity
    residual: BySign
    fx: VertexFx
    default: VertexDefault
    options: VertexOptions
