"""Rules that hold only between two dates, and the multipliers that they may bring."""

from datetime import date
from typing import Annotated, Any

from pydantic import Field

from frtb_spark.common.resources import Model

_Factor = Annotated[float, Field(gt=0, le=1)]


class DatedRules(Model):
    """Changes to a rulebook from `start` to `end`, both included. A blank date is no limit."""

    start: date | None = None
    end: date | None = None
    relief: str | None = None  # If given, the bank must elect the changes, and this names them in a run.
    rules: dict[str, Any] = Field(default_factory=dict)  # laid over the rulebook, as the setting `rules` is

    def holds_on(self, day: date) -> bool:
        """Say whether the day is in the period."""
        return (self.start or day) <= day <= (self.end or day)


class Multipliers(Model):
    """What scales a finished charge. Each one below 1 is a row of `charges` of its own."""

    sbm: _Factor = 1.0
    simplified: _Factor = 1.0
    allows_own: bool = False  # whether the bank may scale its total by the setting `own_multiplier`
