"""Parameters of the 2019 standardised approach. Paragraphs are cited in conf/rulebooks/basel-2019.yaml."""

from math import sqrt
from typing import Literal, Self

from pydantic import Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Bucket, EquityBuckets, Fraction, Grid, Matrix, Positive, require


class Vega(Model):
    """The option maturities, weight and decay that vega has in every risk class."""

    maturities: Grid
    risk_weight: Fraction
    base_horizon: Positive
    decay: Positive

    def weight(self, horizon: float) -> float:
        """Give the vega risk weight at a liquidity horizon in days (MAR21.92)."""
        return min(self.risk_weight * sqrt(horizon / self.base_horizon), 1.0)


class Girr(Model):
    """The weights and correlations of general interest rate risk."""

    tenors: Grid
    risk_weights: list[Fraction]
    inflation_weight: Fraction
    basis_weight: Fraction
    sqrt2_relief: bool
    relief_currencies: list[str]
    curve_correlation: Fraction
    decay: Positive
    tenor_floor: Fraction
    inflation_correlation: Fraction
    basis_correlation: Fraction
    gamma: Fraction
    vega_horizon: Positive

    @model_validator(mode="after")
    def _one_weight_for_a_tenor(self) -> Self:
        require(len(self.tenors) == len(self.risk_weights), "there must be one risk weight for each tenor")
        return self

    def relief(self, currency: str, reporting: str) -> float:
        """Give what multiplies a currency's weights: one over the root of two if it is relieved, or one."""
        return sqrt(0.5) if self.sqrt2_relief and currency in (*self.relief_currencies, reporting) else 1.0


class Fx(Model):
    """The weights and correlations of foreign exchange risk."""

    risk_weight: Fraction
    sqrt2_relief: bool
    relief_currencies: list[str]
    gamma: Fraction
    vega_horizon: Positive
    curvature_divisor: Positive
    divide_curvature: Literal["none", "crosses", "all"]

    def weight(self, currency: str, reporting: str) -> float:
        """Give a currency's delta risk weight against the reporting currency, after any relief."""
        relieved = self.sqrt2_relief and {currency, reporting} <= set(self.relief_currencies)
        return self.risk_weight * (sqrt(0.5) if relieved else 1.0)


class NamedClass(Model):
    """A risk class whose factors are names in buckets numbered from 1."""

    tenors: Grid = Field(default_factory=list)
    risk_weights: dict[Bucket, Fraction]
    name_correlation: dict[Bucket, Fraction]
    tenor_correlation: Fraction = 1.0
    basis_correlation: Fraction
    summed_buckets: tuple[Bucket, ...] = ()  # K_b is a plain sum
    added_buckets: tuple[Bucket, ...] = ()  # K_b is added outside the root
    vega_horizon: dict[Bucket, Positive]
    gamma: Fraction | Matrix

    @model_validator(mode="after")
    def _every_bucket_is_covered(self) -> Self:
        buckets = {str(number + 1) for number in range(len(self.risk_weights))}
        require(self.risk_weights.keys() == buckets, "risk_weights must number its buckets from 1")
        require(
            isinstance(self.gamma, float) or len(self.gamma) == len(buckets), "gamma must have a row a bucket"
        )
        for table in (self.name_correlation, self.vega_horizon):
            require("default" in table or table.keys() == buckets, "give every bucket a value, or a default")
        return self


def for_bucket(table: dict[str, float], bucket: str) -> float:
    """Give a bucket's figure from a table by bucket, or else the table's `default`."""
    return table[bucket if bucket in table else "default"]


class Credit(NamedClass):
    """Credit spread risk outside securitisations. A sector's buckets are investment grade and high yield."""

    sectors: dict[str, tuple[Bucket, Bucket]]
    covered_bucket: Bucket
    covered_bond_relief: bool
    covered_relief_weight: Fraction
    covered_relief_rating: str


class Securitised(NamedClass):
    """Credit spread risk of tranches. A sector has a senior, a non-senior and a high-yield bucket."""

    sectors: dict[str, tuple[Bucket, Bucket, Bucket]]
    other_bucket: Bucket


class Equity(NamedClass, EquityBuckets):
    """Equity risk. `index_buckets` has that of other indices, then that of large-cap advanced ones."""

    other_bucket: Bucket
    index_buckets: tuple[Bucket, Bucket]
    repo_scale: Fraction


class Commodity(NamedClass):
    """Commodity risk, with the bucket of each commodity group."""

    groups: dict[str, Bucket]


class IndexTests(Model):
    """The tests that an index must pass to be kept whole, and to take a bucket (MAR21.31, 21.33)."""

    min_names: int
    max_weight: Fraction
    max_top_tenth: Fraction
    min_market_cap_usd: Positive
    majority: Fraction


class SbmRules(Model):
    """The `sbm` section of a rulebook (MAR21)."""

    high_multiplier: Positive
    low_multiplier: Fraction
    rate_bump: Positive
    price_bump: Positive
    vega: Vega
    girr: Girr
    csr_ns: Credit
    csr_sc: NamedClass
    csr_snc: Securitised
    equity: Equity
    commodity: Commodity
    fx: Fx
    index: IndexTests

    def named(self, risk_class: str) -> NamedClass:
        """Give the rules of a risk class whose factors are names: any but `girr` and `fx`."""
        rules: NamedClass = getattr(self, risk_class)
        return rules


class DrcRules(Model):
    """The `drc` section of a rulebook: default risk (MAR22). Maturities are in years."""

    lgd: dict[str, Fraction]
    min_maturity: Fraction
    equity_maturity: Fraction
    risk_weights: dict[str, Fraction]
    sovereign_zero_weight: bool
    sector_buckets: dict[str, Literal["Corporate", "Sovereign", "Municipal"]]
    ctp_short_credit: Fraction

    @model_validator(mode="after")
    def _equity_maturity_is_an_end(self) -> Self:
        require(self.equity_maturity in (self.min_maturity, 1), "equity_maturity is 0.25 or 1 (MAR22.16)")
        return self


class RraoRules(Model):
    """The `rrao` section of a rulebook: the residual risk add-on as fractions of notional (MAR23.8)."""

    exotic: Fraction
    other: Fraction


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
