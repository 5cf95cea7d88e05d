"""From model figures to capital."""

from datetime import timedelta

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.modelled.capital.averages import average_warnings, running_averages
from frtb_spark.modelled.capital.figures import Averages, CapitalInputs, ModelFigures, StandardisedParts
from frtb_spark.modelled.capital.firm_capital import (
    FirmCapital,
    binding_charges,
    capital_row,
    capital_warnings,
    firm_capital,
    model_capital_row,
    model_figures,
)
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.shortfall.node_risk import imcc_charges
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.results import CHARGES
from frtb_spark.standardised.switching import with_surcharge
from tests.modelled.records import node_risk
from tests.support import TODAY, Bank


def total(rulebook, sa, amber=(), crm=None, overrides=None, **figures):
    """Give capital and its record. Each average is the day's figure unless it is given."""
    day = {name: figures.get(name, 0) for name in ("imcc", "ses", "var", "default_risk")}
    averages = Averages(
        days=1,
        earlier_aggregate_sum=figures.get("earlier_aggregates", 0),
        earlier_aggregate_count=figures.get("earlier_count", 0),
        **{name: figures.get(f"average_{name}", figure) for name, figure in day.items()},
    )
    today = ModelFigures(multiplier=figures.get("multiplier", 1), **day)
    firm = firm_capital(
        CapitalInputs(today, averages, sa, amber, crm), load_rulebook(rulebook, overrides).models
    )
    return sum(firm.charges.values()), firm


def test_annex_2_of_bcbs_265():
    rows = [
        {"scope": "firm", "node": "firm", "factor_class": name, "scaled_es": es}
        for name, es in (("all", 200), ("rates", 100), ("equity", 138))
    ]
    (charge,) = imcc_charges(
        pa.Table.from_pylist(rows, schema_of("shortfall")), load_rulebook("basel-2013").shortfall
    )["amount"].to_pylist()
    unapproved = StandardisedParts(rest=100, rest_by_desk={"a": 43, "b": 43, "c": 38})
    assert charge == 209.5
    assert total("basel-2013", unapproved, imcc=charge, ses=18, default_risk=45)[0] == 396.5
    assert (
        total("basel-2013", unapproved, overrides={"models": {"pool_unapproved_desks": True}}, imcc=charge)[0]
        == 309.5
    )


def test_2013_multiplies_stress_capital_too_and_keeps_to_the_average():
    assert total("basel-2013", StandardisedParts(), imcc=10, ses=2, multiplier=3)[0] == 36
    assert (
        total(
            "basel-2013", StandardisedParts(), imcc=10, multiplier=3, earlier_aggregates=120, earlier_count=2
        )[0]
        == 50
    )


BOOK = StandardisedParts(whole=1000, modelled=400, rest=50, modelled_by_desk={"green": 300, "amber": 200})


@pytest.mark.parametrize(
    ("sa", "amber", "figures", "expected"),
    [
        (BOOK, [], {}, 150 + 20 + 30 + 50),
        (BOOK, [], {"average_imcc": 50}, 120 + 30 + 50),  # yesterday's figure is the larger
        (BOOK, [], {"average_default_risk": 45}, 170 + 45 + 50),
        (BOOK, ["amber"], {}, 250 + 0.5 * 0.4 * (400 - 200)),
        (StandardisedParts(260, 400, 50, BOOK.modelled_by_desk), ["amber"], {}, 260),  # the cap
        (StandardisedParts(180, 150, 50, BOOK.modelled_by_desk), ["amber"], {}, 180 + (200 - 150)),
    ],
)
def test_2019(sa, amber, figures, expected):
    assert total(
        "basel-2019", sa, amber, **{"imcc": 100, "ses": 20, "default_risk": 30, "multiplier": 1.5} | figures
    )[0] == pytest.approx(expected)


def test_the_share_from_internal_models():
    assert total("basel-2019", StandardisedParts(1000, 100, 90), imcc=10)[1].modelled_share == pytest.approx(
        0.1
    )


@pytest.mark.parametrize(("measure", "charged"), [(7.9, 8), (8.1, 8.1)])
def test_basel_2_5_and_the_floor_on_comprehensive_risk(measure, charged):
    crm = ComprehensiveRisk(measure=measure, standardised_specific=100)
    assert (
        total(
            "basel-2.5",
            StandardisedParts(),
            crm=crm,
            var=40,
            average_var=10,
            imcc=20,
            default_risk=5,
            multiplier=3,
        )[0]
        == 40 + 60 + 5 + charged
    )


def test_averages_span_sixty_business_days_and_twelve_weeks():
    context = Bank().context()
    days = np.busday_offset(TODAY, [-59, -60], busdaycal=context.settings.business_days()).tolist()
    rows = [{"as_of": days[0], "imcc": 20.0}, {"as_of": days[1], "imcc": 999.0}]
    rows += [{"as_of": TODAY - timedelta(n), "default_risk": x} for n, x in ((83, 4.0), (84, 999.0))]
    averages = running_averages(
        ModelFigures(imcc=10, ses=0, default_risk=2, multiplier=1),
        pa.Table.from_pylist(rows, schema_of("model_capital").append(pa.field("as_of", pa.date32()))),
        context,
    )
    assert (averages.imcc, averages.default_risk) == (15, 3)
    assert (averages.days, averages.var) == (1 + 3, None)  # today, and every row but the 60th day back


@pytest.mark.parametrize(
    ("days", "share", "expected"),
    [
        (60, 0.75, []),
        (60, None, []),
        (59, 0.75, ["the 60-day averages have 59 day(s) in the lake"]),
        (60, 0.749, ["the reduced set fails its test: its 12-week average share is 74.9%"]),
    ],
)
def test_warnings_on_the_averages(days, share, expected):
    averages = Averages(days=days, imcc=1, ses=0, reduced_share=share)
    assert average_warnings(averages, load_rulebook("basel-2019")) == expected


@pytest.mark.parametrize(
    ("rulebook", "has_desks", "expected"),
    [
        ("basel-2019", True, (120, 7, None, 0.8)),
        ("basel-2019", False, (0, 0, None, 0.8)),
        ("basel-2.5", True, (120, 7, 40, None)),
        ("basel-2.5", False, (0, 0, 0, None)),
    ],
)
def test_the_days_figures(rulebook, has_desks, expected):
    firm = node_risk(100, imcc=120, ses=7, current_es=40, reduced_share=0.8)
    rules = load_rulebook(rulebook).models
    today = model_figures(firm, Quantile(5, 4, 6), 1.5, rules, ["A"] * has_desks)
    assert (today.imcc, today.ses, today.var, today.reduced_share) == expected
    assert (today.default_risk, today.default_risk_low, today.default_risk_high) == (5, 4, 6)


@pytest.mark.parametrize(
    ("rest", "expected"),
    [(90, []), (91, ["internal models give 9.9% of capital, under the 10% that approval needs"])],
)
def test_the_models_must_give_a_tenth_of_capital(rest, expected):
    _, firm = total("basel-2019", StandardisedParts(1000, 100, rest), imcc=10)
    assert capital_warnings(firm, load_rulebook("basel-2019").models) == expected


def test_without_a_default_model_there_is_no_capital():
    assert len(capital_row(binding_charges(None, CHARGES.empty_table()), 12.5)) == 0


def test_the_switching_surcharge_is_added_to_the_models_charges():
    _, firm = total("basel-2019", BOOK, imcc=100)
    rows = [
        {"scope": "firm", "node": "firm", "component": component, "amount": amount, "binding": True}
        for component, amount in (("sbm", 1000), ("switching_surcharge", 8))
    ]
    (row,) = capital_row(binding_charges(firm, pa.Table.from_pylist(rows, CHARGES)), 12.5).to_pylist()
    assert (row["capital"], row["rwa"]) == (100 + 50 + 8, 12.5 * 158)


def test_the_records_fill_every_column_of_model_capital():
    figures = {"imcc": 1, "ses": 2, "var": 3, "reduced_share": 0.9, "default_risk": 5}
    today = ModelFigures(
        multiplier=3, default_risk_low=4, default_risk_high=6, modelled_desks=["A"], **figures
    )
    _, firm = total("basel-2019", BOOK, imcc=100)
    (row,) = model_capital_row(today, Averages(days=7, **figures), firm).to_pylist()
    assert None not in row.values()
    assert (row["days_averaged"], row["average_ses"], row["aggregate"]) == (7, 2, 100 + 50)


@pytest.mark.parametrize(("desks", "imcc", "expected"), [(["A"], 10, (10 + 20 + 60) / 3), ([], 0, 0)])
def test_a_date_with_no_desk_on_the_model_is_in_no_mean_and_has_none(desks, imcc, expected):
    earlier = [(20.0, ["A"]), (0.0, []), (60.0, None)]
    rows = [
        {"as_of": TODAY - timedelta(5 + n), "imcc": figure, "modelled_desks": then}
        for n, (figure, then) in enumerate(earlier)
    ]
    table = pa.Table.from_pylist(rows, schema_of("model_capital").append(pa.field("as_of", pa.date32())))
    today = ModelFigures(imcc=imcc, ses=0, multiplier=1, modelled_desks=desks)
    assert running_averages(today, table, Bank().context()).imcc == expected


def test_the_banks_own_multiplier_scales_its_total_but_not_a_switching_surcharge():
    firm = FirmCapital({"modelled": 80.0, "standardised": 20.0}, 0, 0, 0, 100, 0.8)
    rows = binding_charges(firm, with_surcharge(CHARGES.empty_table(), 7.0), 0.9).to_pylist()
    assert {row["component"]: row["amount"] for row in rows} == pytest.approx(
        {"modelled": 80, "standardised": 20, "own_multiplier": -10, "switching_surcharge": 7}
    )
