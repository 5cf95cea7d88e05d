"""Supplied rows into `sensitivities`: checked, converted, put on the grid and weighted."""

from itertools import product

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    among,
    choose,
    dates,
    distinct,
    expand_rows,
    floats,
    given,
    map_values,
    shaped,
)
from frtb_spark.inputs.problems import Problems
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm.labels import SENSITIVITIES, types_of
from frtb_spark.standardised.sbm.supplied_labels import Fault, Labels, Meaning, Reader
from frtb_spark.standardised.sbm.weights import weigh


def _of_type(rows: pa.Table, *parts: str) -> Bools:
    return among(rows["risk_type"], *types_of(*parts))


def _amounts(problems: Problems, settings: Settings, fx_rates: dict[str, float]) -> Floats:
    rows, reporting = problems.rows, settings.reporting_currency
    rates = fx_rates | settings.fx_rates | {reporting: 1.0}
    amount = floats(rows["amount"]) * map_values(
        lambda code: rates.get(code or reporting, np.nan), rows["amount_currency"]
    )
    if reporting == "USD":
        amount = np.where(np.isnan(amount), floats(rows["amount_usd"]), amount)
    remedy = "set fx_rates" + (", or fill AmountUSD" if reporting == "USD" else "")
    problems.add(np.isnan(amount), "amount_currency", f"has no FX rate into {reporting}: {remedy}")
    return np.where(_of_type(rows, "rrao"), np.abs(amount), amount)  # MAR23.8: gross notional


def _check_rows(problems: Problems, settings: Settings) -> None:
    rows = problems.rows
    is_default, amount = _of_type(rows, "drc"), floats(rows["amount"])
    problems.add(
        given(rows["variant"]),
        "variant",
        "is not implemented: supply Amount as the layout defines it, with Variant blank",
    )
    problems.add(~given(rows["qualifier"]) & ~_of_type(rows, "rrao", "girr", "fx"), "qualifier", "is blank")
    if not is_default.any():
        return
    against_sign = np.where(
        amount > 0, among(rows["long_short_ind"], "S", "SHORT"), among(rows["long_short_ind"], "L", "LONG")
    )
    problems.add(
        is_default & against_sign & (amount != 0),
        "long_short_ind",
        "contradicts the sign of Amount: a long is positive",
    )
    dated = is_default & given(rows["end_date"])
    if settings.as_of is None:
        problems.add(dated, "end_date", "needs a run date: pass --as-of")
    else:
        problems.add(
            dated & (dates(rows["end_date"]) < np.datetime64(settings.as_of)),
            "end_date",
            "is before the run date",
        )
    undated = (
        is_default
        & ~dated
        & ~map_values(lambda text: (text or "").upper() == "EQUITY", rows["label2"], dtype=bool)
    )
    problems.add(undated, "end_date", "is blank, so the exposure counts as a year or longer", warning=True)


def _meanings(problems: Problems, rulebook: Rulebook, settings: Settings) -> tuple[list[Meaning], Ints]:
    rows = problems.rows
    currency = choose(_of_type(rows, "girr", "fx"), rows["qualifier"], None)
    columns = [currency if name == "currency" else rows[name] for name in Labels._fields]
    used = {
        name: column
        for name, column in zip(Labels._fields, columns, strict=True)
        if column.null_count < len(rows) or name == "risk_type"
    }
    keys, codes = distinct(*used.values())
    meanings, findings = [], {}
    for code, key in enumerate(keys):
        labels = Labels(**dict.fromkeys(Labels._fields) | dict(zip(used, key, strict=True)))  # type: ignore[arg-type]
        try:
            meanings.append(Reader(labels, rulebook, settings).read())
            if warning := meanings[-1].warning:
                findings[code] = (*warning, True)
        except Fault as fault:
            meanings.append(Meaning())
            findings[code] = (fault.column, fault.reason, False)
    for finding in dict.fromkeys(findings.values()):
        mask = np.isin(codes, [code for code, found in findings.items() if found == finding])
        problems.add(mask, finding[0], finding[1], warning=finding[2])
    return meanings, codes


def normalise(
    problems: Problems, rulebook: Rulebook, settings: Settings, fx_rates: dict[str, float]
) -> pa.Table:
    """`problems.rows` are readable rows of `supplied_sensitivities`. Faulty ones yield nothing."""
    _check_rows(problems, settings)
    amount = _amounts(problems, settings, fx_rates)
    meanings, codes = _meanings(problems, rulebook, settings)

    points = [
        (m.bucket, m.credit_quality, *first, *second)
        for m in meanings
        for first, second in product(m.label1, m.label2)
    ]
    sizes = np.array([len(m.label1) * len(m.label2) for m in meanings], dtype=np.int64)
    row, place = expand_rows(sizes, codes, ~problems.bad)
    bucket, quality, label1, label2 = (
        pa.array([p[i] for p in points], pa.string()).take(place) for i in (0, 1, 2, 4)
    )
    rows = problems.rows.select(
        ["trade_id", "portfolio_id", "risk_type", "qualifier", "end_date", "source_file", "source_line"]
    )
    if not np.array_equal(row, np.arange(len(rows))):
        rows = rows.take(row)
    table = shaped(
        SENSITIVITIES,
        rows,
        desk=rows["portfolio_id"],
        qualifier=choose(_of_type(rows, "girr", "fx"), bucket, rows["qualifier"]),
        bucket=bucket,
        label1=label1,
        label2=label2,
        credit_quality=quality,
        amount=amount[row] * np.array([p[3] * p[5] for p in points])[place],
    )
    return weigh(table, rulebook, settings.reporting_currency, settings.as_of)
