"""The worked example of SES and the firm's internal-models capital."""

import pyarrow as pa

from frtb_spark.modelled.capital.figures import Averages, CapitalInputs, ModelFigures, StandardisedParts
from frtb_spark.modelled.capital.firm_capital import firm_capital
from frtb_spark.modelled.nonmodellable.stress_capital import aggregate_ses
from frtb_spark.rules.rulebook import load_rulebook
from tests.manual.examples import Example


def test_the_figures_give_each_charge_and_capital():
    example, rules = Example("internal-models"), load_rulebook("basel-2019").models
    losses = [
        row | {"idiosyncratic": row["idiosyncratic"] == "true", "ses": float(row["ses"])}
        for row in example.rows("losses.csv")
    ]
    ses, figures = aggregate_ses(pa.Table.from_pylist(losses), rules.ses), example.yaml("figures.yaml")
    example.shows("SES", ses)
    assert figures["today"]["multiplier"] == rules.multipliers[5]

    inputs = CapitalInputs(
        ModelFigures(ses=ses, **figures["today"]),
        Averages(**figures["averages"]),
        StandardisedParts(**figures["standardised"]),
        figures["amber_desks"],
    )
    charges = firm_capital(inputs, rules).charges
    for component, amount in charges.items():
        example.shows(component, amount)
    example.shows("Capital", sum(charges.values()))
