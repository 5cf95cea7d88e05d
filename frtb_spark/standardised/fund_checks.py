"""What a method refuses or doubts in positions in funds."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_filled, map_text
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.funds import FALL_BACK, LOOK_THROUGH, MANDATE, NOT_ELIGIBLE, TRACKER
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.shared.approximations import Approximation, CheckedLegs
from frtb_spark.standardised.shared.method import Method


def check_funds(legs: pa.Table, problems: Problems, context: Context, method: Method) -> None:
    """Refuse the trades in funds whose route the context's rulebook, or the method, does not allow."""
    rulebook, funds = context.rulebook, context.reference.funds

    def why_not_allowed(name: str | None, route: str | None) -> str | None:
        if route == MANDATE and not method.takes_fund_mandates:
            return (
                f"is in {name}, whose mandate only the sensitivities-based method can capitalise alone: "
                "look through it, or take the fall-back"
            )
        if name and route == TRACKER and rulebook.funds:
            limit = rulebook.funds.max_tracking_difference
            if abs(funds[name].tracking_difference or 0.0) >= limit:
                return (
                    f"is in {name}, whose tracking_difference is not below {limit:.0%}: choose another route"
                )
        return None

    reason = map_text(why_not_allowed, legs["fund"], legs["fund_route"])
    problems.blame(np.asarray(legs["row"])[is_filled(reason)], "trade_id", reason.drop_null())


def approximations_of_funds(legs: CheckedLegs, rulebook: Rulebook) -> Iterator[Approximation]:
    """Find the positions in funds of which a reader must be told, under any method of the rulebook."""
    yield Approximation(
        legs.where("fund_route", NOT_ELIGIBLE),
        "is in a fund that is not eligible for the trading book, so it needs capital in the banking book",
    )
    if rulebook.funds is None:
        yield Approximation(
            legs.where("fund_route", LOOK_THROUGH, TRACKER, FALL_BACK),
            f"is in a fund, for which {rulebook.name} has no rule: it is charged as its holdings, its index, "
            "or one unrated share",
        )
    if caution := rulebook.cautions.get("funds"):
        yield Approximation(legs.has("fund"), f"is in a fund, and {caution}")
