"""From the day's model figures and their history to the firm's capital."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import pyarrow as pa

from frtb_spark.common.arrays import build_table, is_one_of, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.capital.figures import Averages, CapitalInputs, Charges, ModelFigures
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.regimes import regime_of
from frtb_spark.modelled.shortfall.node_risk import NodeRisk
from frtb_spark.rules.models import ModelRules
from frtb_spark.standardised.results import CHARGES, FIRM, capital_by_node
from frtb_spark.standardised.totals import own_multiplier, with_multipliers


@dataclass(frozen=True)
class FirmCapital:
    """This holds the charges that add up to capital, and the last columns of `model_capital`."""

    charges: Charges
    standardised_modelled: float
    standardised_rest: float
    standardised_all: float
    aggregate: float  # the sum of the charges, before any floor
    modelled_share: float


def model_figures(
    firm: NodeRisk,
    default_risk: Quantile | None,
    multiplier: float,
    rules: ModelRules,
    modelled_desks: Sequence[str],
) -> ModelFigures:
    """Give the firm's figures on the run date.

    With no desk on internal models, `firm` is the risk of all desks, and is not charged.
    """
    charges_var = regime_of(rules).charges_var
    return ModelFigures(
        imcc=firm.imcc if modelled_desks else 0.0,
        ses=firm.ses if modelled_desks else 0.0,
        multiplier=multiplier,
        var=(firm.current_es if modelled_desks else 0.0) if charges_var else None,
        reduced_share=None if charges_var else firm.reduced_share,
        default_risk=default_risk.value if default_risk else None,
        default_risk_low=default_risk.low if default_risk else None,
        default_risk_high=default_risk.high if default_risk else None,
        modelled_desks=modelled_desks,
    )


def firm_capital(inputs: CapitalInputs, rules: ModelRules) -> FirmCapital:
    """Give the firm's capital under the rulebook's regime. The day must have a figure for default risk."""
    regime = regime_of(rules)
    charges = regime.charges(inputs, rules)
    aggregate = sum(charges.values())
    if regime.floor_charges:
        charges |= regime.floor_charges(aggregate, inputs.averages)
    rest = charges.get("standardised", 0.0)
    internal = aggregate - rest - charges.get("cap", 0.0)
    return FirmCapital(
        charges=charges,
        standardised_modelled=inputs.standardised.modelled,
        standardised_rest=rest,
        standardised_all=inputs.standardised.whole,
        aggregate=aggregate,
        modelled_share=internal / (internal + rest) if internal + rest else 1.0,
    )


def no_capital_warning(cause: str) -> str:
    """Say that there is no capital figure, and why."""
    return f"there is no internal-models capital figure: {cause}"


def capital_warnings(firm: FirmCapital | None, rules: ModelRules) -> list[str]:
    """Warn if too little of the capital comes from the models for approval."""
    if firm and firm.modelled_share < rules.modelled_share:
        return [
            f"internal models give {firm.modelled_share:.1%} of capital, under the "
            f"{rules.modelled_share:.0%} that approval needs"
        ]
    return []


def model_capital_row(today: ModelFigures, averages: Averages, firm: FirmCapital | None) -> pa.Table:
    """Give the run date's one row of `model_capital`."""
    row = asdict(today) | {f"average_{name}": mean for name, mean in asdict(averages).items()}
    row["days_averaged"] = averages.days
    if firm:
        row |= asdict(firm)
    return pa.Table.from_pylist([row], schema_of("model_capital"))


def binding_charges(
    firm: FirmCapital | None, standardised_charges: pa.Table, own_factor: float = 1.0
) -> pa.Table:
    """Give the rows of `charges` that add up to capital, or none if there is no capital figure.

    `own_factor` is the bank's own multiplier. A surcharge for switching books, among the standardised
    approach's `charges`, is due here too.
    """
    if firm is None:
        return CHARGES.empty_table()
    rows = [
        {"scope": FIRM, "node": FIRM, "component": component, "amount": amount, "binding": True}
        for component, amount in firm.charges.items()
    ]
    is_surcharge = is_one_of(standardised_charges["component"], "switching_surcharge")
    scaled = with_multipliers(pa.Table.from_pylist(rows, CHARGES), [own_multiplier(own_factor)])
    return stack_tables(CHARGES, [scaled, build_table(CHARGES, standardised_charges.filter(is_surcharge))])


def capital_row(binding: pa.Table, rwa_factor: float) -> pa.Table:
    """Sum rows of `charges` into the firm's row of `capital`. With no charges there is no row."""
    return capital_by_node(binding, {}, rwa_factor).slice(0, 1 if len(binding) else 0)
