"""The default model on Spark."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.engine.frames import map_batches, map_groups, parallelism, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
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
    has_default_model,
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


def _estimated_loadings(market: DataFrame, context: Context) -> dict[str, Loadings]:
    """Estimate loadings on the driver, to which only some 120 returns of each share come."""
    shares, days, settings = listed_shares(context), estimation_days(context), context.settings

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


def simulate_default_risk(
    legs: DataFrame, modelled_desks: Sequence[str], market: DataFrame, context: Context
) -> dict[Node, Quantile]:
    """Give the default risk of the modelled desks together, as the firm's, and of each stand-alone desk.

    It is empty if the book has default risk and the bank has given nothing to model it with.
    """
    desk_legs = modelled_legs(legs).filter(F.col("desk").isin(list(modelled_desks)))
    unnetted = map_batches(desk_legs, lambda batch: desk_exposures(batch, context), DESK_EXPOSURES)
    exposures = to_arrow(summed(unnetted, ("desk", *EXPOSURE_KEYS), EXPOSURE_AMOUNTS))
    stand_alone = stand_alone_desks(modelled_desks, context)
    if not len(exposures):
        return no_default_losses(stand_alone)
    if not has_default_model(context):
        return {}
    loadings = _estimated_loadings(market, context) if needs_estimated_loadings(exposures, context) else {}
    portfolios = portfolio_paths(exposures, stand_alone, loadings, context)
    quantiles = simulated_quantiles(legs.sparkSession, list(portfolios.values()))
    return no_default_losses(stand_alone) | dict(zip(portfolios, quantiles, strict=True))
