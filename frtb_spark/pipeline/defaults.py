"""The default model on Spark."""

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from frtb_spark.common.arrays import floats
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.default_exposures import AMOUNTS, EXPOSURES, KEYS, default_exposures
from frtb_spark.modelled.default_model import Defaults, LossModel, Migrations, Paths, Quantile
from frtb_spark.modelled.obligors import Loadings, estimate_loadings, has_loadings, obligors_of
from frtb_spark.modelled.shocks import shocks_between
from frtb_spark.modelled.vectors import list_column
from frtb_spark.pipeline.frames import map_batches, map_groups, parallelism, summed
from frtb_spark.pipeline.shocks import histories_of

_YEAR, _MONTH = 250, 21  # business days
_RETURNS = pa.schema([("issuer", pa.string()), ("returns", pa.list_(pa.float64()))])
_LOSSES = pa.schema([("loss", pa.float64())])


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


def simulated_quantile(spark: SparkSession, paths: Paths) -> Quantile:
    blocks = spark.range(paths.blocks, numPartitions=parallelism(spark))
    worst = map_batches(
        blocks, lambda batch: pa.table([paths.worst(batch["id"].to_pylist())], schema=_LOSSES), _LOSSES
    )
    return paths.quantile(floats(worst.toArrow()["loss"]))


def default_risk(legs: DataFrame, market: DataFrame, context: Context) -> Quantile | None:
    """None if the book has default risk and the bank has given nothing to model it with."""
    rules, issuers, migration = (
        context.rulebook.default_model,
        context.reference.issuers,
        context.settings.incremental_risk,
    )
    exposures = summed(
        map_batches(legs, lambda batch: default_exposures(batch, context), EXPOSURES), KEYS, AMOUNTS
    ).toArrow()
    named = [issuers[name] for name in sorted(set(exposures["obligor"].to_pylist()))]
    if not named:
        return Quantile(0.0, 0.0, 0.0)
    is_incremental = context.rulebook.models.formula == "basel-2.5"
    if migration is None if is_incremental else all(one.pd is None for one in issuers.values()):
        return None
    obligors = obligors_of(
        named, {} if all(map(has_loadings, named)) else _estimated_loadings(market, context), rules
    )
    model: LossModel = (
        Migrations(obligors, named, exposures, rules, migration)
        if is_incremental and migration
        else Defaults(obligors, named, exposures, rules)
    )
    return simulated_quantile(legs.sparkSession, Paths(model, rules))
