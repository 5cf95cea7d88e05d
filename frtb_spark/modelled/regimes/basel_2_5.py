"""Internal models under Basel 2.5: VaR, stressed VaR, and incremental and comprehensive risk."""

from frtb_spark.modelled.capital.figures import CapitalInputs, Charges
from frtb_spark.modelled.regimes.regime import Regime
from frtb_spark.rules.models import ModelRules


def _charges(inputs: CapitalInputs, rules: ModelRules) -> Charges:
    """Charge VaR and stressed VaR apart, each at the larger of the day's and the multiplied average."""
    today, averages = inputs.today, inputs.averages
    assert today.var is not None and averages.var is not None
    charges = {
        "var": max(today.var, today.multiplier * averages.var),
        "stressed_var": max(today.imcc, today.multiplier * averages.imcc),
        "irc": inputs.default_charge,
    }
    if comprehensive := inputs.comprehensive_risk:
        floor = rules.comprehensive_floor * (comprehensive.standardised_specific or 0)
        charges["crm"] = max(comprehensive.measure, floor)
    if inputs.standardised.rest:
        charges["standardised"] = inputs.standardised.rest
    return charges


BASEL_2_5 = Regime(
    name="basel-2.5",
    charges=_charges,
    floor_charges=None,
    charges_var=True,
    has_model_independent_ratio=False,
    allows_comprehensive_risk=True,
    models_migration=True,
)
