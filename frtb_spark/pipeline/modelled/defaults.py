"""The default model on Spark."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_floats, is_one_of
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import map_batches, map_tasks, parallelism, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.capital.firm_capital import no_capital_warning
from frtb_spark.modelled.default_risk.allocation import DESK_LOSSES, DeskShares, default_contributions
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
    desk_shares,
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
from frtb_spark.modelled.nodes import FIRM_NODE, Node
from frtb_spark.modelled.supplied.losses import supplied_exposures
from frtb_spark.pipeline.modelled.histories import each_alone, map_histories
from frtb_spark.pipeline.whole_trades import map_whole_trades
from frtb_spark.pricing.book import is_modelled


def _estimated_loadings(market: DataFrame, stress_start: date, context: Context) -> dict[str, Loadings]:
    """Estimate loadings on the driver, to which only twelve returns a year of each share come."""
    shares, days, settings = listed_shares(context), estimation_days(context, stress_start), context.settings

    def kernel(factor_id: str, history: pa.Table) -> pa.Table:
        return yearly_returns(shares[factor_id], history, days, settings)

    rows = map_histories(
        market, each_alone(share.price for share in shares.values()), kernel, RETURNS
    ).collect()
    returns = {row["issuer"]: np.array(row["returns"]) for row in rows}
    return estimate_loadings(returns, context.reference.issuers, context.rulebook.default_model)


def _worst_paths(spark: SparkSession, portfolios: Sequence[Paths]) -> pa.Table:
    """Give the `WORST_LOSSES` of each portfolio, in one job. The portfolios have the same count of paths."""
    blocks = spark.range(portfolios[0].blocks, numPartitions=parallelism(spark))
    return to_arrow(
        map_batches(blocks, lambda batch: worst_losses(portfolios, batch["id"].to_pylist()), WORST_LOSSES)
    )


def simulated_quantiles(spark: SparkSession, portfolios: Sequence[Paths]) -> list[Quantile]:
    """Give each portfolio's quantile."""
    return portfolio_quantiles(portfolios, _worst_paths(spark, portfolios))


def _desk_losses(spark: SparkSession, shares: DeskShares, worst: pa.Table) -> pa.Table:
    """Give the `DESK_LOSSES` on the paths that stand for the quantile of the firm, the first portfolio."""
    firm = worst.filter(is_one_of(worst["portfolio"], 0))
    chosen = shares.paths.paths_at_quantile(np.asarray(firm["path"]), as_floats(firm["loss"]))
    blocks = shares.blocks_of(chosen)
    return to_arrow(map_tasks(spark, blocks, lambda block: [shares.losses([block], chosen)], DESK_LOSSES))


def _exposures(frames: Mapping[str, DataFrame], modelled_desks: Sequence[str], context: Context) -> pa.Table:
    def of_legs(legs: pa.Table) -> pa.Table:
        return desk_exposures(
            legs.filter(is_modelled(legs) & is_one_of(legs["desk"], *modelled_desks)), context
        )

    supplied = frames["default_losses"].filter(F.col("desk").isin(list(modelled_desks)))
    unnetted = map_whole_trades(frames["legs"], of_legs, DESK_EXPOSURES).union(
        map_batches(supplied, lambda rows: supplied_exposures(rows, context), DESK_EXPOSURES)
    )
    return to_arrow(summed(unnetted, ("desk", *EXPOSURE_KEYS), EXPOSURE_AMOUNTS))


@dataclass(frozen=True)
class DefaultRisk:
    """This is the default risk of the modelled desks together, as the firm's, and of each stand-alone desk.

    If the bank has not given what the model needs, there is no figure, and a warning instead.
    """

    quantiles: dict[Node, Quantile]
    desk_shares: pa.Table = field(default_factory=schema_of("desk_contributions").empty_table)
    warnings: list[str] = field(default_factory=list)


def simulate_default_risk(
    frames: Mapping[str, DataFrame], modelled_desks: Sequence[str], stress_start: date, context: Context
) -> DefaultRisk:
    """Simulate the defaults behind those desks' legs and supplied default losses."""
    spark, exposures = frames["legs"].sparkSession, _exposures(frames, modelled_desks, context)
    stand_alone = stand_alone_desks(modelled_desks, context)
    if not len(exposures):
        return DefaultRisk(no_default_losses(stand_alone))
    if lacking := lacking_for_default_model(exposures, context):
        cause = f"the book has default risk, and its model needs {lacking}"
        return DefaultRisk({}, warnings=[no_capital_warning(cause)])
    needs_loadings = needs_estimated_loadings(exposures, context)
    loadings = _estimated_loadings(frames["market"], stress_start, context) if needs_loadings else {}
    portfolios = portfolio_paths(exposures, stand_alone, loadings, context)
    worst = _worst_paths(spark, list(portfolios.values()))
    simulated = dict(zip(portfolios, portfolio_quantiles(list(portfolios.values()), worst), strict=True))
    quantiles = no_default_losses(stand_alone) | simulated
    if not stand_alone:
        return DefaultRisk(quantiles)
    losses = _desk_losses(spark, desk_shares(exposures, portfolios[FIRM_NODE], context), worst)
    return DefaultRisk(quantiles, default_contributions(losses, quantiles[FIRM_NODE].value))
