"""The default model on Spark."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_floats, build_table, is_one_of, net_rows, split_by, stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import map_batches, map_groups, parallelism, summed
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.default_risk.exposures import AMOUNTS, EXPOSURES, KEYS, default_exposures
from frtb_spark.modelled.default_risk.obligors import Loadings, estimate_loadings, has_loadings, obligors_of
from frtb_spark.modelled.default_risk.simulation import Defaults, Migrations, Paths, Quantile
from frtb_spark.modelled.scenarios.shocks import shocks_between
from frtb_spark.modelled.scenarios.vectors import list_column
from frtb_spark.pipeline.modelled.shocks import histories_of

_YEAR, _MONTH = 250, 21  # business days
_RETURNS = pa.schema([("issuer", pa.string()), ("returns", pa.list_(pa.float64()))])
_LOSSES = pa.schema([("portfolio", pa.int64()), ("loss", pa.float64())])


def _estimated_loadings(market: DataFrame, context: Context) -> dict[str, Loadings]:
    """From one-year returns a month apart. Only those, some 120 a share, come to the driver."""
    rules, settings, issuers = context.rulebook.default_model, context.settings, context.reference.issuers
    shares = {
        curve.factors[0].factor_id: (name, curve.factors[0]._replace(relative=True))
        for (family, name), curve in context.catalogue.curves.items()
        if family == "equity" and name in issuers and not issuers[name].is_index
    }
    days = settings.days_between(context.today - round(365.25 * rules.estimation_years), context.today)
    end = np.arange(len(days) - 1, _YEAR - 1, -_MONTH)[::-1]

    def kernel(history: pa.Table) -> pa.Table:
        name, factor = shares[history["risk_factor"][0].as_py()]
        try:
            returns = np.log1p(shocks_between(factor, history, days, end - _YEAR, end, settings).values)
        except InputError:
            return _RETURNS.empty_table()  # too short a history; `obligors_of` names the issuer if it matters
        return pa.table([[name], list_column([returns])], schema=_RETURNS)

    found = map_groups(
        histories_of(market, [factor for _, factor in shares.values()]), ["risk_factor"], kernel, _RETURNS
    ).collect()
    return estimate_loadings({row["issuer"]: np.array(row["returns"]) for row in found}, issuers, rules)


def simulated_quantiles(spark: SparkSession, portfolios: Sequence[Paths]) -> list[Quantile]:
    """In one job. The portfolios have the same count of paths."""

    def kernel(batch: pa.Table) -> pa.Table:
        worst = [paths.worst(batch["id"].to_pylist()) for paths in portfolios]
        owner = np.repeat(np.arange(len(worst)), [len(losses) for losses in worst])
        return pa.table([owner, np.concatenate(worst)], schema=_LOSSES)

    found = map_batches(
        spark.range(portfolios[0].blocks, numPartitions=parallelism(spark)), kernel, _LOSSES
    ).toArrow()
    return [
        paths.quantile(as_floats(found["loss"])[is_one_of(found["portfolio"], n)])
        for n, paths in enumerate(portfolios)
    ]


def default_risk(
    legs: DataFrame, modelled: Sequence[str], alone: Sequence[str], market: DataFrame, context: Context
) -> dict[str | None, Quantile]:
    """Under None, of the `modelled` desks together; and of each desk of `alone`, which are among them.

    Empty if the book has default risk and the bank has given nothing to model it with.
    """
    rules, issuers, migration = (
        context.rulebook.default_model,
        context.reference.issuers,
        context.settings.incremental_risk,
    )
    with_desk = EXPOSURES.append(pa.field("desk", pa.string()))

    def kernel(batch: pa.Table) -> pa.Table:
        parts = (
            build_table(with_desk, default_exposures(rows, context), desk=desk)
            for (desk,), rows in split_by(batch, "desk")
        )
        return stack_tables(with_desk, parts)

    by_desk = summed(
        map_batches(legs.filter(F.col("desk").isin(list(modelled))), kernel, with_desk),
        ("desk", *KEYS),
        AMOUNTS,
    ).toArrow()
    found: dict[str | None, Quantile] = dict.fromkeys([None, *alone], Quantile(0.0, 0.0, 0.0))
    if not len(by_desk):
        return found
    is_incremental = context.rulebook.models.formula == "basel-2.5"
    if migration is None if is_incremental else all(one.pd is None for one in issuers.values()):
        return {}
    is_given = all(has_loadings(issuers[name]) for name in set(by_desk["obligor"].to_pylist()))
    loadings = {} if is_given else _estimated_loadings(market, context)

    def paths(exposures: pa.Table) -> Paths:
        named = [issuers[name] for name in sorted(set(exposures["obligor"].to_pylist()))]
        obligors = obligors_of(named, loadings, rules)
        if is_incremental and migration:
            return Paths(Migrations(obligors, named, exposures, rules, migration), rules)
        return Paths(Defaults(obligors, named, exposures, rules), rules)

    books = {None: net_rows(by_desk, KEYS, AMOUNTS)} | {
        desk: rows for (desk,), rows in split_by(by_desk, "desk") if desk in alone
    }
    return found | dict(
        zip(books, simulated_quantiles(legs.sparkSession, list(map(paths, books.values()))), strict=True)
    )
