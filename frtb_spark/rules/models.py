"""Parameters of the internal-models approach. Paragraphs are cited in conf/rulebooks/."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, NonNegativeInt, PositiveInt, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.conventions.ratings import parse_rating
from frtb_spark.rules.fields import Fraction, Positive, require

Confidence = Annotated[float, Field(gt=0, lt=1)]


def _rising_from_zero(edges: tuple[float, ...]) -> tuple[float, ...]:
    require(edges[:1] == (0,) and list(edges) == sorted(set(edges)), "edges must rise from 0")
    return edges


_Edges = Annotated[tuple[float, ...], AfterValidator(_rising_from_zero)]


class ShortfallRules(Model):
    """These rules set the scenarios, the liquidity horizons and the tail measure."""

    measure: Literal["es", "var"] = "es"
    method: Literal["cascade", "own_horizon"]
    cascade: tuple[PositiveInt, ...] = ()
    confidence: Confidence
    window: PositiveInt
    search_from: date
    ratio_floor: NonNegativeFloat
    reduced_share: Fraction
    rho: Fraction
    specified_horizon: PositiveInt | None = None
    specified_rates: tuple[str, ...] = ()
    specified_fx: tuple[str, ...] = ()
    horizons: dict[str, dict[str, PositiveInt]]  # factor class, then category
    large_cap_usd: Positive = 2e9
    search_months: PositiveInt = 3  # the age past which a stress search is too old
    cap_horizon_at_maturity: bool = False
    antithetic: bool = False
    absolute_spreads: bool = False
    specified_pairs: tuple[tuple[str, str], ...] = ()  # beside the pairs of two of `specified_fx`
    pegs_are_specified: bool = False  # the rates of each of `sbm.pegs`, and its pair with its anchor
    large_cap_as_standardised: bool = False  # The test of `sbm.equity` replaces `large_cap_usd`.
    # An index's mean horizon is rounded up to one of the rulebook's, or to one that its own names have.
    index_horizon: Literal["grid", "constituents"] = "grid"

    @property
    def is_expected_shortfall(self) -> bool:
        """Say whether the measure is ES, with factor classes and a reduced set, rather than VaR."""
        return self.measure == "es"

    @model_validator(mode="after")
    def _parts_fit_the_method(self) -> Self:
        used = {days for categories in self.horizons.values() for days in categories.values()}
        require(
            self.method != "cascade" or used <= set(self.cascade),
            "every horizon must be a step of the cascade",
        )
        require(
            self.method == "cascade" or not self.cap_horizon_at_maturity, "only the cascade can cap horizons"
        )
        require(
            self.measure == "var" or not (self.antithetic or self.absolute_spreads),
            "those are options of stressed VaR",
        )
        return self


class RankTests(Model):
    """These are the thresholds of the Spearman and Kolmogorov-Smirnov tests of P&L attribution."""

    green_spearman: Fraction
    red_spearman: Fraction
    green_ks: Fraction
    red_ks: Fraction
    months: Literal[1, 3] = 3  # between one test and the next
    # Between green and red a desk is amber; or it is yellow on the model, and orange off it.
    middle_zones: Literal["amber", "yellow_and_orange"] = "amber"
    monitoring_only: bool = False  # A desk counts as green whatever the two tests give.


class RatioTests(Model):
    """These bound a month's ratios of unexplained P&L, and give the breaches that fail a desk."""

    mean: Positive
    variance: Positive
    breaches: PositiveInt


class RegulatoryBuckets(Model):
    """These are the lower edges of the buckets of real prices, in years or as a probability."""

    maturity: _Edges
    underlying_maturity: _Edges
    spread_maturity_or_expiry: _Edges
    delta: _Edges


class Modellability(Model):
    """These are the counts of real prices, and the gaps in calendar days, that a bucket must meet."""

    observations: PositiveInt
    span_days: PositiveInt = 90
    in_span: NonNegativeInt = 0
    longest_gap: PositiveInt | None = None
    or_observations: PositiveInt | None = None
    bucketing: Literal["own", "regulatory"] = "own"
    regulatory_buckets: RegulatoryBuckets | None = None
    review_months: Literal[1, 3] | None = None  # The year ends with the last such period. Blank: today.
    lag_days: Annotated[int, Field(ge=0, le=31)] = 0  # by which it ends earlier still

    @model_validator(mode="after")
    def _has_its_buckets(self) -> Self:
        require(self.bucketing == "own" or bool(self.regulatory_buckets), "has no regulatory buckets")
        return self


class PrescribedMeasure(Model):
    """These figures calibrate a non-modellable factor's shocks, and correct its loss for curvature."""

    days_past_period: PositiveInt  # the business days after a stress period in which a return may end
    historical_from: PositiveInt  # the count of returns from which their tails are used
    sigma_from: PositiveInt  # and from which their two halves' deviations are
    deviations: Positive
    # The uncertainty of n returns is uncertainty_floor + 1 / sqrt(n - count_offset).
    uncertainty_floor: Positive
    count_offset: NonNegativeFloat
    standardised_multiplier: Positive
    similar_multiplier: Positive
    grid_step: Confidence  # The loss is found at 1 less this, 1, and 1 plus this times each shock.
    usual_phi: Annotated[float, Field(ge=1)]  # where there are too few returns to estimate it
    kappa_range: tuple[Positive, Positive]

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        require(
            self.count_offset < self.sigma_from <= self.historical_from,
            "count_offset, sigma_from and historical_from must rise",
        )
        require(self.kappa_range[0] <= 1 <= self.kappa_range[1], "kappa_range must hold 1")
        return self


class StressCapital(Model):
    """These rules set the horizon, in business days, and the aggregation of non-modellable risk."""

    min_horizon: PositiveInt = 1
    covers_gap: bool = False
    rho: Fraction  # at 1 the losses simply add
    # The length of every shock, whose loss is then scaled by the root of time. Blank: the factor's horizon.
    shock_days: PositiveInt | None = None
    prescribed: PrescribedMeasure | None = None  # Blank: the expected shortfall of historical moves.

    @model_validator(mode="after")
    def _has_its_shock_length(self) -> Self:
        require(not self.prescribed or bool(self.shock_days), "prescribed needs shock_days")
        return self


class ModelRules(Model):
    """These rules name the regime in `formula`, and give the figures of its desk tests and capital."""

    formula: Literal["basel-2019", "basel-2013", "basel-2.5"]
    backtest_days: PositiveInt
    multipliers: Annotated[list[Positive], Field(min_length=1)]
    qualitative_add_on: NonNegativeFloat = 0.0
    multiplier_on_hypothetical: bool = False
    desk_exceptions: tuple[NonNegativeInt, NonNegativeInt] | None = None
    ranks: RankTests | None = None
    ratios: RatioTests | None = None
    capital_ratio_threshold: Positive | None = None
    pool_unapproved_desks: bool = True
    amber_weight: Fraction = 0.0
    average_days: PositiveInt
    average_weeks: PositiveInt
    modelled_share: Fraction = 0.0
    comprehensive_floor: Fraction = 0.0
    modellability: Modellability | None = None
    ses: StressCapital | None = None
    var_on_modellable_only: bool = False  # Non-modellable factors stand still in the VaR of backtesting.
    opaque_fund_bars_desk: bool = False  # One fund that is not looked through takes its desk off the model.


class LowerPdFloor(Model):
    """This is the floor for debt of zero credit weight, and for covered bonds of that rating or better."""

    floor: Fraction
    covered_rating: Annotated[str, AfterValidator(parse_rating)]


class DefaultModel(Model):
    """These are the parameters of the one-year simulation of default and migration."""

    confidence: Confidence
    pd_floor: Fraction
    paths: Annotated[int, Field(ge=10_000, le=10**9)]
    seed: NonNegativeInt
    factor_correlation: Fraction
    mean_recovery: dict[Literal["covered", "senior", "non_senior"], Fraction]
    recovery_loading: NonNegativeFloat
    estimation_years: PositiveInt
    most_systematic: Confidence
    lower_pd_floor: LowerPdFloor | None = None
