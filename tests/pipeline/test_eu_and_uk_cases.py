"""The outside cases of the EU's and the UK's standardised approach, through `calc` and through `run`."""

import json

import pytest

from tests.support import SHARED, check_cases_of, lake_table, needs_shared, on_engine, succeeds

EU = pytest.param("eu", 1037, "eu-crr", "EUR", marks=needs_shared("cases/eu"))
UK = pytest.param("uk", 954, "uk-pra", "GBP", marks=needs_shared("cases/uk"))


def arguments(folder, rulebook, currency):
    flags = ("--rulebook", rulebook, "--reporting-currency", currency, "--as-of", "2027-03-31")
    return SHARED / "cases" / folder / "sensitivities.csv", *flags


@pytest.mark.parametrize(("folder", "count", "rulebook", "currency"), [EU, UK])
def test_every_case_through_calc(folder, count, rulebook, currency):
    output = succeeds("calc", *arguments(folder, rulebook, currency), "--format", "json")
    check_cases_of(folder, count, json.loads(output)["charges"])


@on_engine("embedded", "Spark runs the same kernels on the cases of frtb.net")
@pytest.mark.parametrize(("folder", "count", "rulebook", "currency"), [EU, UK])
def test_every_case_in_one_run(spark, tmp_path, folder, count, rulebook, currency):
    succeeds("run", *arguments(folder, rulebook, currency), "--lake", tmp_path)
    check_cases_of(folder, count, lake_table(tmp_path, "charges").to_pylist())
