"""What one internal-models regime decides for itself."""

from collections.abc import Callable
from dataclasses import dataclass

from frtb_spark.modelled.capital.figures import Averages, CapitalInputs, Charges
from frtb_spark.rules.models import ModelRules


@dataclass(frozen=True, kw_only=True)
class Regime:
    """A regime holds the methods that differ between frameworks, and leaves their figures to the rulebook."""

    name: str  # as in `models.formula`
    # The day's charges by component. `standardised` and `cap` are not counted as coming from the models.
    charges: Callable[[CapitalInputs, ModelRules], Charges]
    # What is added to the sum of those charges, to hold capital at a floor.
    floor_charges: Callable[[float, Averages], Charges] | None
    # Current VaR is a charge of its own, and there is no reduced set whose share could be tested.
    charges_var: bool
    # Each desk's capital is compared with its exposure measure.
    has_model_independent_ratio: bool
    # The bank's comprehensive risk measure may replace the correlation portfolio's specific risk.
    allows_comprehensive_risk: bool
    # The default model moves ratings too, and leaves equity out: it is the incremental risk charge.
    models_migration: bool
