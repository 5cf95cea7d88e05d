"""Parameters of the sensitivities-based method. Paragraphs are cited in conf/rulebooks/."""

from math import sqrt
from string import ascii_lowercase
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Bucket, EquityBuckets, Fraction, Grid, Matrix, Money, Positive, require


class Vega(Model):
    """The option maturities, weight and decay that vega has in every risk class."""

    maturities: Grid
    risk_weight: Fraction
    base_horizon: Positive
    decay: Positive
    printed_weights: dict[Bucket, Fraction] = Field(default_factory=dict)  # by horizon, where the law rounds
    # How vega times volatility is found: as a slope, or from a bump of that share or of that many points.
    sensitivity: Literal["slope", "relative_bump", "absolute_bump"] = "slope"
    bump: Positive = 0.01

    def weight(self, horizon: float) -> float:
        """Give the vega risk weight at a liquidity horizon in days (MAR21.92)."""
        by_formula = min(self.risk_weight * sqrt(horizon / self.base_horizon), 1.0)
        return self.printed_weights.get(f"{horizon:g}", by_formula)


class Peg(Model):
    """A currency's tie to another, and the band that they have agreed, as a fraction either way."""

    anchor: str
    band: Fraction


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
    pegged_gamma: Fraction | None = None  # between a currency in a narrow band and its anchor
    one_inflation_factor: bool = False  # A currency's inflation curves net in full.
    basis_currencies: tuple[str, ...] = ()  # If any are given, a basis is over one of them.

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
    relief_pairs: tuple[tuple[str, str], ...] = ()  # beside the pairs of two `relief_currencies`
    pegged_weight: Fraction | None = None  # of a currency in a wide band against its anchor
    standard_band: Fraction = 0.15  # A band below this is narrow.
    fixed_pairs: tuple[tuple[str, str], ...] = ()  # whose rate does not move, by the supervisor's leave
    fixed_weight: Fraction | None = None

    @model_validator(mode="after")
    def _fixed_pairs_have_a_weight(self) -> Self:
        require(not self.fixed_pairs or self.fixed_weight is not None, "fixed_pairs needs fixed_weight")
        return self


def _without_blanks(table: object) -> object:
    """Drop the buckets that a rulebook blanks, which is how it removes those of the one that it extends."""
    if not isinstance(table, dict):
        return table
    return {bucket: figure for bucket, figure in table.items() if figure is not None}


_ByBucket = Annotated[dict[Bucket, Fraction], BeforeValidator(_without_blanks)]


def _number_of(bucket: str) -> int:
    return int(bucket.rstrip(ascii_lowercase))


class NamedClass(Model):
    """A risk class whose factors are names in buckets numbered from 1. A letter may follow: 3a and 3b."""

    tenors: Grid = Field(default_factory=list)
    risk_weights: _ByBucket
    name_correlation: _ByBucket
    tenor_correlation: Fraction = 1.0
    basis_correlation: Fraction
    summed_buckets: tuple[Bucket, ...] = ()  # K_b is a plain sum
    added_buckets: tuple[Bucket, ...] = ()  # K_b is added outside the root
    vega_horizon: dict[Bucket, Positive]
    gamma: Fraction | Matrix

    @model_validator(mode="after")
    def _every_bucket_is_covered(self) -> Self:
        buckets = self.risk_weights.keys()
        numbers = {bucket.rstrip(ascii_lowercase) for bucket in buckets}
        require(
            numbers == set(map(str, range(1, len(numbers) + 1))),
            "risk_weights must number its buckets from 1",
        )
        require(
            isinstance(self.gamma, float) or len(self.gamma) == len(buckets), "gamma must have a row a bucket"
        )
        for table in (self.name_correlation, self.vega_horizon):
            require("default" in table or table.keys() == buckets, "give every bucket a value, or a default")
        return self

    @property
    def buckets(self) -> list[str]:
        """List the buckets in the order of gamma's rows."""
        return sorted(self.risk_weights, key=lambda bucket: (_number_of(bucket), bucket))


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
    home_countries: tuple[str, ...] = ()
    home_sovereign_bucket: Bucket | None = None  # of their governments and central banks, at any rating
    home_covered_bucket: Bucket | None = None  # of their banks' investment-grade covered bonds
    high_yield_covered_bucket: Bucket | None = None  # Blank: that of the issuer's sector.
    unrated_covered_as_senior: bool = False  # An unrated covered bond may take its issuer's bucket.

    @property
    def covered_buckets(self) -> tuple[str, ...]:
        """List the buckets that hold covered bonds alone."""
        return tuple(filter(None, (self.home_covered_bucket, self.covered_bucket)))


class Securitised(NamedClass):
    """Credit spread risk of tranches. A sector has a senior, a non-senior and a high-yield bucket."""

    sectors: dict[str, tuple[Bucket, Bucket, Bucket]]
    other_bucket: Bucket


class Equity(NamedClass, EquityBuckets):
    """Equity risk. `index_buckets` has that of other indices, then that of large-cap advanced ones."""

    other_bucket: Bucket
    index_buckets: tuple[Bucket, Bucket]
    repo_scale: Fraction


class SubBucket(Model):
    """A part of a bucket that has a weight of its own, and is aggregated with the rest of it."""

    bucket: Bucket
    risk_weight: Fraction
    tenor_correlation: Fraction | None = None  # between two of its own factors. Blank: the class's.


class Commodity(NamedClass):
    """Commodity risk, with the bucket or sub-bucket of each commodity group and carbon scheme."""

    groups: dict[str, Bucket]
    carbon_schemes: dict[str, Bucket] = Field(default_factory=dict)
    sub_buckets: dict[Bucket, SubBucket] = Field(default_factory=dict)

    def sub_buckets_of(self, bucket: str) -> list[str]:
        """List the sub-buckets of a bucket."""
        return [label for label, part in self.sub_buckets.items() if part.bucket == bucket]

    def label_of(self, group: str, carbon_scheme: str | None) -> str:
        """Give the bucket or sub-bucket of a commodity."""
        return self.carbon_schemes.get(carbon_scheme or "", self.groups[group])

    def place_of(self, label: str) -> tuple[str, str | None]:
        """Give the bucket that a label stands for, and its sub-bucket if it is one."""
        return (self.sub_buckets[label].bucket, label) if label in self.sub_buckets else (label, None)


class IndexTests(Model):
    """The tests that an index must pass to be kept whole, and to take a bucket (MAR21.31, 21.33)."""

    min_names: int
    max_weight: Fraction
    max_top_tenth: Fraction
    min_market_cap_usd: Positive
    majority: Fraction
    min_market_cap: Money | None = None  # At the day's FX rate it replaces `min_market_cap_usd`.
    top_tenth_may_equal: bool = False
    credit_by_count: bool = False  # A credit index is investment grade if most of its names are.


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
    pegs: dict[str, Peg] = Field(default_factory=dict)  # by currency
    curvature_scope: Literal["optionality", "all"] = "optionality"
    underwriting_shares: tuple[Fraction, ...] = ()  # that count on each business day from the commitment
    excludes_own_debt: bool = False

    def band(self, first: str, second: str) -> float | None:
        """Give the band within which two currencies move, if one is pegged to the other."""
        for currency, anchor in ((first, second), (second, first)):
            if currency in self.pegs and self.pegs[currency].anchor == anchor:
                return self.pegs[currency].band
        return None

    def fx_weight(self, currency: str, against: str) -> float:
        """Give the delta risk weight of a pair of currencies, after any relief (MAR21.87-88; CRR 325av)."""
        fx, pair = self.fx, {currency, against}
        band = self.band(currency, against)
        if band is not None and fx.pegged_weight is not None:
            return band if band < fx.standard_band else fx.pegged_weight
        if fx.fixed_weight is not None and pair in map(set, fx.fixed_pairs):
            return fx.fixed_weight
        is_liquid = pair <= set(fx.relief_currencies) or pair in map(set, fx.relief_pairs)
        return fx.risk_weight * (sqrt(0.5) if fx.sqrt2_relief and is_liquid else 1.0)

    def named(self, risk_class: str) -> NamedClass:
        """Give the rules of a risk class whose factors are names: any but `girr` and `fx`."""
        rules: NamedClass = getattr(self, risk_class)
        return rules
