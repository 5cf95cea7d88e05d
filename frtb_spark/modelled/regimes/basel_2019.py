"""Internal models under the standard of January 2019 (MAR33)."""

from frtb_spark.modelled.capital.figures import CapitalInputs, Charges
from frtb_spark.modelled.regimes.regime import Regime
from frtb_spark.rules.models import ModelRules


def _surcharge_factor(inputs: CapitalInputs, rules: ModelRules) -> float:
    """Give k of MAR33.45, from the amber desks' share of the modelled desks' standardised capital."""
    by_desk = inputs.standardised.modelled_by_desk
    green_and_amber = sum(by_desk.values())
    if not green_and_amber:
        return 0.0
    return rules.amber_weight * sum(by_desk.get(desk, 0) for desk in inputs.amber_desks) / green_and_amber


def _charges(inputs: CapitalInputs, rules: ModelRules) -> Charges:
    """Apply MAR33.41-45, where the multiplier is on IMCC alone."""
    today, averages, standardised = inputs.today, inputs.averages, inputs.standardised
    modelled = max(today.imcc + today.ses, today.multiplier * averages.imcc + averages.ses)
    internal = modelled + inputs.default_charge
    surcharge = _surcharge_factor(inputs, rules) * max(0.0, standardised.modelled - internal)
    uncapped = internal + surcharge + standardised.rest
    capped = min(uncapped, standardised.whole) + max(0.0, internal - standardised.modelled)
    return {
        "modelled": modelled,
        "drc": inputs.default_charge,
        "amber_surcharge": surcharge,
        "standardised": standardised.rest,
        "cap": capped - uncapped,
    }


BASEL_2019 = Regime(
    name="basel-2019",
    charges=_charges,
    floor_charges=None,
    charges_var=False,
    has_model_independent_ratio=False,
    allows_comprehensive_risk=False,
    models_migration=False,
)
