"""Internal models under the consultation of October 2013 (BCBS 265)."""

from frtb_spark.modelled.capital.figures import Averages, CapitalInputs, Charges
from frtb_spark.modelled.regimes.regime import Regime
from frtb_spark.rules.models import ModelRules


def _charges(inputs: CapitalInputs, rules: ModelRules) -> Charges:
    """Apply BCBS 265, 189 and 192-194, where the multiplier is on stress capital too."""
    today, averages, standardised = inputs.today, inputs.averages, inputs.standardised
    unapproved = standardised.rest if rules.pool_unapproved_desks else sum(standardised.rest_by_desk.values())
    return {
        "modelled": max(today.imcc + today.ses, today.multiplier * (averages.imcc + averages.ses)),
        "drc": inputs.default_charge,
        "standardised": unapproved,
    }


def _average_floor(aggregate: float, averages: Averages) -> Charges:
    """Raise the day's aggregate charge to its own average (BCBS 265, 181(j))."""
    average = (averages.earlier_aggregate_sum + aggregate) / (averages.earlier_aggregate_count + 1)
    return {"average_floor": max(average - aggregate, 0.0)}


BASEL_2013 = Regime(
    name="basel-2013",
    charges=_charges,
    floor_charges=_average_floor,
    charges_var=False,
    has_model_independent_ratio=True,
    allows_comprehensive_risk=False,
    models_migration=False,
)
