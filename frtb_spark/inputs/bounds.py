"""The rough bounds past which input gets a warning. They change no figure."""

from functools import cache
from typing import TypedDict, cast

from frtb_spark.common.resources import CONF, read_yaml


class PaddingBounds(TypedDict):
    """What makes a stretch of history look padded."""

    days: int
    share: float
    of_usual_move: float


class PlausibleBounds(TypedDict):
    """The content of conf/plausibility.yaml. Levels are in decimals, and a pair is the least and the most."""

    jump_ratio: dict[str, float]  # by kind of series, as are the next four
    jump_difference: dict[str, float]
    stale_observations: dict[str, float]
    usual_most: dict[str, float]
    usual_least: dict[str, float]
    padding: PaddingBounds
    strike_ratio: float
    market_cap_usd: list[float]
    units_per_usd: dict[str, list[float]]  # by currency


@cache
def plausible_bounds() -> PlausibleBounds:
    """Read the bounds, once in each process."""
    return cast(PlausibleBounds, read_yaml(CONF / "plausibility.yaml"))
