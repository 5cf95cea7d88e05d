"""Which legs and desks an internal model may cover, as `pricing.book.is_modelled` has it."""

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.eligibility import desks_barred_by_funds
from frtb_spark.modelled.scope import BARS_DESK, KEEPS_TRADE_STANDARDISED


def keeps_trade_standardised() -> Column:
    """Give the condition on a leg under which its trade's risk is in the standardised part of the book."""
    return F.expr(KEEPS_TRADE_STANDARDISED)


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
    held = legs.filter(F.expr(BARS_DESK))
    return desks_barred_by_funds(to_arrow(held.select("desk", "fund").distinct()))
