"""The default model on Spark."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.engine.frames import map_batches, map_groups, parallelism, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.capital.firm_capital import no_capital_warning
from frtb_spark.modelled.default_risk.exposures import (
    DESK_EXPOSURES,
    EXPOSURE_AMOUNTS,
    EXPOSURE_KEYS,
    desk_exposures,
)
from frtb_spark.modelled.default_risk.loadings import (
    RETURNS,
    estimate_loadings,
    estimation_days,
    listed_shares,
    yearly_returns,
)
from frtb_spark.modelled.default_risk.obligors import Loadings
from frtb_spark.modelled.default_risk.portfolios import (
    lacking_for_default_model,
    needs_estimated_loadings,
    no_default_losses,
    portfolio_paths,
    stand_alone_desks,
)
from frtb_spark.modelled.default_risk.simulation import (
    WORST_LOSSES,
    Paths,
    Quantile,
    portfolio_quantiles,
    worst_losses,
)
from frtb_spark.modelled.nodes import Node
from frtb_spark.pipeline.modelled.blocks import modelled_legs
from frtb_spark.pipeline.modelled.shocks import factor_histories
from frtb_spark.pipeline.whole_trades import map_whole_trades


def _estimated_loadings(market: DataFrame, stress_start: date, context: Context) -> dict[str, Loadings]:
    """Estimate loadings on the driver, to which only twelve returns a year of each share come."""
    shares, days, settings = listed_shares(context), estimation_days(context, stress_start), context.settings

    def kernel(history: pa.Table) -> pa.Table:
        return yearly_returns(shares[history["risk_factor"][0].as_py()], history, days, settings)

    histories = factor_histories(market, [share.price for share in shares.values()])
    rows = map_groups(histories, ["risk_factor"], kernel, RETURNS).collect()
    returns = {row["issuer"]: np.array(row["returns"]) for row in rows}
    return estimate_loadings(returns, context.reference.issuers, context.rulebook.default_model)


def simulated_quantiles(spark: SparkSession, portfolios: Sequence[Paths]) -> list[Quantile]:
    """Give each portfolio's quantile, in one job. The portfolios have the same count of paths."""
    blocks = spark.range(portfolios[0].blocks, numPartitions=parallelism(spark))
    worst = map_batches(blocks, lambda batch: worst_losses(portfolios, batch["id"].to_pylist()), WORST_LOSSES)
    return portfolio_quantiles(portfolios, to_arrow(worst))


def _exposures(legs: DataFrame, modelled_desks: Sequence[str], context: Context) -> pa.Table:
    desk_legs = modelled_legs(legs).filter(F.col("desk").isin(list(modelled_desks)))
    unnetted = map_whole_trades(desk_legs, lambda rows: desk_exposures(rows, context), DESK_EXPOSURES)
    return to_arrow(summed(unnetted, ("desk", *EXPOSURE_KEYS), EXPOSURE_AMOUNTS))


def simulate_default_risk(
    legs: DataFrame, modelled_desks: Sequence[str], market: DataFrame, stress_start: date, context: Context
) -> tuple[dict[Node, Quantile], list[str]]:
    """Give the default risk of the modelled desks together, as the firm's, and of each stand-alone desk.

    If the bank has not given what the model needs, there is no figure, and a warning instead.
    """
    exposures = _exposures(legs, modelled_desks, context)
    stand_alone = stand_alone_desks(modelled_desks, context)
    if not len(exposures):
        return no_default_losses(stand_alone), []
    if lacking := lacking_for_default_model(exposures, context):
        return {}, [no_capital_warning(lacking)]
    needs_loadings = needs_estimated_loadings(exposures, context)
    loadings = _estimated_loadings(market, stress_start, context) if needs_loadings else {}
    portfolios = portfolio_paths(exposures, stand_alone, loadings, context)
    quantiles = simulated_quantiles(legs.sparkSession, list(portfolios.values()))
    return no_default_losses(stand_alone) | dict(zip(portfolios, quantiles, strict=True)), []
