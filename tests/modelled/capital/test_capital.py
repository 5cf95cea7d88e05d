"""From model figures to capital."""

from datetime import timedelta

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.modelled.capital.formula import Standardised, averages, capital_parts
from frtb_spark.modelled.shortfall.windows import imcc
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import TODAY, Bank


def total(rulebook, sa, amber=(), crm=None, overrides=None, **figures):
    """Each average is the day's figure unless it is given."""
    day = {
        "imcc": 0,
        "ses": 0,
        "var": 0,
        "default_risk": 0,
        "multiplier": 1,
        "earlier_aggregates": 0,
        "earlier_count": 0,
    } | figures
    parts, totals = capital_parts(
        {f"average_{name}": x for name, x in day.items()} | day,
        sa,
        list(amber),
        crm,
        load_rulebook(rulebook, overrides).models,
    )
    return sum(parts.values()), totals


def test_annex_2_of_bcbs_265():
    rows = [
        {"scope": "firm", "node": "firm", "factor_class": name, "scaled_es": es}
        for name, es in (("all", 200), ("rates", 100), ("equity", 138))
    ]
    (charge,) = imcc(
        pa.Table.from_pylist(rows, schema_of("shortfall")), load_rulebook("basel-2013").shortfall
    )["amount"].to_pylist()
    unapproved = Standardised(rest=100, rest_by_desk={"a": 43, "b": 43, "c": 38})
    assert charge == 209.5
    assert total("basel-2013", unapproved, imcc=charge, ses=18, default_risk=45)[0] == 396.5
    assert (
        total("basel-2013", unapproved, overrides={"models": {"pool_unapproved_desks": True}}, imcc=charge)[0]
        == 309.5
    )


def test_2013_multiplies_stress_capital_too_and_keeps_to_the_average():
    assert total("basel-2013", Standardised(), imcc=10, ses=2, multiplier=3)[0] == 36
    assert (
        total("basel-2013", Standardised(), imcc=10, multiplier=3, earlier_aggregates=120, earlier_count=2)[0]
        == 50
    )


BOOK = Standardised(whole=1000, modelled=400, rest=50, modelled_by_desk={"green": 300, "amber": 200})


@pytest.mark.parametrize(
    ("sa", "amber", "figures", "expected"),
    [
        (BOOK, [], {}, 150 + 20 + 30 + 50),
        (BOOK, [], {"average_imcc": 50}, 120 + 30 + 50),  # yesterday's figure is the larger
        (BOOK, [], {"average_default_risk": 45}, 170 + 45 + 50),
        (BOOK, ["amber"], {}, 250 + 0.5 * 0.4 * (400 - 200)),
        (Standardised(260, 400, 50, BOOK.modelled_by_desk), ["amber"], {}, 260),  # the cap
        (Standardised(180, 150, 50, BOOK.modelled_by_desk), ["amber"], {}, 180 + (200 - 150)),
    ],
)
def test_2019(sa, amber, figures, expected):
    assert total(
        "basel-2019", sa, amber, **{"imcc": 100, "ses": 20, "default_risk": 30, "multiplier": 1.5} | figures
    )[0] == pytest.approx(expected)


def test_the_share_from_internal_models():
    assert total("basel-2019", Standardised(1000, 100, 90), imcc=10)[1]["modelled_share"] == pytest.approx(
        0.1
    )


@pytest.mark.parametrize(("measure", "charged"), [(7.9, 8), (8.1, 8.1)])
def test_basel_2_5_and_the_floor_on_comprehensive_risk(measure, charged):
    crm = ComprehensiveRisk(measure=measure, standardised_specific=100)
    assert (
        total(
            "basel-2.5",
            Standardised(),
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
    found = averages(
        {"imcc": 10, "default_risk": 2},
        pa.Table.from_pylist(rows, schema_of("model_capital").append(pa.field("as_of", pa.date32()))),
        context,
    )
    assert (found["average_imcc"], found["average_default_risk"]) == (15, 3)
