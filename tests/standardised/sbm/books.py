"""Small books for the tests of rulebooks, funds and elections."""

import numpy as np
import pyarrow as pa
import pytest
import yaml

from frtb_spark import calc
from frtb_spark.common.arrays import as_floats
from frtb_spark.standardised.allocation import allocated
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import with_pools
from tests.support import Bank, select, total

BOND = {
    "notional": 1e6,
    "start_date": "2023-01-16",
    "maturity": "2029-01-16",
    "coupon": 0.04,
    "frequency": "12M",
    "day_count": "30/360",
    "seniority": "senior",
}


def bank_under(rulebook, currency="EUR", **settings):
    """Flat markets, in which a euro is 1.25 dollars and a pound 1.6."""
    bank = Bank({"rulebook": rulebook, "reporting_currency": currency} | settings)
    bank.fx("EUR", 1.25).fx("GBP", 1.6).fx("DKK", 0.17)
    for name in ("USD", "EUR", "GBP", "DKK"):
        bank.curve(name, 0.03)
    return bank


def share(bank, name, value, currency="EUR", desk="Desk", terms=(), **issuer):
    """Hold a share that is worth `value`, by default of a large consumer company: bucket 5."""
    if not any(row["issuer_id"] == name for row in bank.rows["issuers"]):
        bank.issuer(name, **{"sector": "consumer", "rating": "BBB"} | issuer)
        bank.factor("equity_price", name, 100, currency=currency)
    return bank.trade("equity", desk, currency, underlying=name, quantity=value / 100, **dict(terms))


def charge(results, component, node="firm", **equal):
    return total(results["charges"], node=node, component=component, binding=True, **equal)


def capital(results, node="firm"):
    (row,) = select(results["capital"], node=node)
    return row["capital"]


def calculated(folder, rows, **settings):
    """`calc` on rows of a sensitivities file, as the tables and the warnings."""
    (folder / "settings.yaml").write_text(yaml.safe_dump({"reporting_currency": "EUR"} | settings))
    names = dict.fromkeys(name for row in rows for name in row)
    table = pa.table(
        {name: [None if row.get(name) is None else str(row[name]) for row in rows] for name in names}
    )
    result = calc(table, config=folder / "settings.yaml")
    return {"charges": result.charges, "capital": result.capital, "warnings": result.warnings}


def assert_contributions_add_up(bank):
    context, results = bank.context(), bank.results()
    method = method_of(context.rulebook, "sa", context.settings.own_multiplier)
    rows = with_pools(bank.risk(), context.reference.entities, context.desks_alone)
    shares = allocated(rows, results["buckets"], method)
    assert np.isfinite(as_floats(shares["contribution"])).all()
    for node in results["capital"].to_pylist():
        found = total(shares, "contribution", scope=node["scope"], node=node["node"])
        assert found == pytest.approx(node["capital"], rel=1e-9, abs=1e-6)
