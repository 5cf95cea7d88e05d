"""The records that a regime's capital formula reads. Amounts are in the reporting currency."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from frtb_spark.inputs.model_settings import ComprehensiveRisk

Charges = dict[str, float]  # by component, in the order of the `charges` table


@dataclass(frozen=True, kw_only=True)
class ModelFigures:
    """These are the firm's figures on the run date, named as in `model_capital`. Losses are positive."""

    imcc: float  # under Basel 2.5, stressed VaR
    ses: float
    multiplier: float
    var: float | None = None
    reduced_share: float | None = None
    default_risk: float | None = None  # None if the book has default risk and no model of it
    default_risk_low: float | None = None
    default_risk_high: float | None = None
    modelled_desks: Sequence[str] | None = None


@dataclass(frozen=True, kw_only=True)
class Averages:
    """These are the means of `ModelFigures`, the run date included. None means that no date has one."""

    days: int  # the dates that the lake has in the span of `average_days`
    imcc: float
    ses: float
    var: float | None = None
    reduced_share: float | None = None
    default_risk: float | None = None
    # The run date's aggregate charge is not known yet, so only the earlier ones are counted here.
    earlier_aggregate_sum: float = 0.0
    earlier_aggregate_count: int = 0


@dataclass(frozen=True)
class StandardisedParts:
    """This is the standardised capital of parts of the book, each computed on its own."""

    whole: float = 0.0
    modelled: float = 0.0  # of what is on internal models
    rest: float = 0.0
    modelled_by_desk: Mapping[str, float] = field(default_factory=dict)
    rest_by_desk: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class CapitalInputs:
    """This is all that a regime needs to give the firm's charges."""

    today: ModelFigures
    averages: Averages
    standardised: StandardisedParts
    amber_desks: Sequence[str] = ()
    comprehensive_risk: ComprehensiveRisk | None = None

    @property
    def default_charge(self) -> float:
        """Give the larger of the day's default risk and its average (MAR33.22; BCBS 265, 186(d))."""
        assert self.today.default_risk is not None and self.averages.default_risk is not None
        return max(self.today.default_risk, self.averages.default_risk)
