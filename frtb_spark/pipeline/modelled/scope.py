"""Which legs and desks an internal model may cover, as `pricing.book.is_modelled` has it."""

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.funds import LOOK_THROUGH
from frtb_spark.modelled.desk_tests.eligibility import desks_barred_by_funds
from frtb_spark.pricing.book import STANDARDISED_ONLY


def _is_opaque() -> Column:
    return F.coalesce(F.col("fund_route") != LOOK_THROUGH, F.lit(False))


def keeps_trade_standardised() -> Column:
    """Give the condition on a leg under which its trade's risk is in the standardised part of the book."""
    has_no_price = F.col("residual_risk").isNotNull() & ~F.coalesce("notional_only", F.lit(False))
    return F.coalesce(*STANDARDISED_ONLY).isNotNull() | has_no_price | _is_opaque()


def modelled_legs(legs: DataFrame) -> DataFrame:
    """Leave out the legs that are always standardised, and all of a trade in a fund that has one."""
    funds = legs.filter(F.col("fund_route").isNotNull() & keeps_trade_standardised()).select("trade_id")
    return legs.filter(~keeps_trade_standardised()).join(
        F.broadcast(funds.distinct()), "trade_id", "left_anti"
    )


def barred_desks(legs: DataFrame, context: Context) -> dict[str, str]:
    """Give the desks that may not use the model for what they hold, each with the reason."""
    if not context.rulebook.models.opaque_fund_bars_desk:
        return {}
    held = legs.filter(_is_opaque() & ~F.coalesce("banking_book", F.lit(False)))
    return desks_barred_by_funds(to_arrow(held.select("desk", "fund").distinct()))
