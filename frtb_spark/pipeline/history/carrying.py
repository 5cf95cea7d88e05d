"""Completing the prices that a run is given with the history that earlier runs knew."""

from dataclasses import dataclass, field

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import stacked
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.lake.batches import OBSERVATION_KEY
from frtb_spark.pipeline.history.earlier import EarlierHistory, KnownHistory

# Values are stored as published, so they mean something else once any of these changes.
_MEANING = (
    "kind",
    "name",
    "unit",
    "quote",
    "currency",
    "tenor",
    "strike",
    "strike_type",
    "underlying_tenor",
    "model",
    "recovery",
)
_DAYS_FOR_A_HOLE = 10  # A series with that many supplied days for each missing one was meant to be whole.
_KEY = list(OBSERVATION_KEY)


def _hole_warnings(carried: DataFrame, supplied: DataFrame) -> list[str]:
    """Warn of observations that a whole history leaves out, since its publisher may have withdrawn them."""
    spans = supplied.groupBy("factor_id").agg(F.min("date").alias("start"), F.count("*").alias("supplied"))
    inside = carried.join(spans, "factor_id").filter(F.col("date") > F.col("start"))
    by_series = inside.groupBy("factor_id", "supplied").agg(
        F.count("*").alias("holes"), F.min("date").alias("day")
    )
    holes = sorted(by_series.filter(F.col("supplied") >= _DAYS_FOR_A_HOLE * F.col("holes")).collect())
    if not holes:
        return []
    return [
        f"{sum(row['holes'] for row in holes):,} observation(s) that the input leaves out were carried from "
        f"the lake, such as {holes[0]['factor_id']} on {holes[0]['day']}: to drop them, set "
        "carry_history to false"
    ]


@dataclass
class Carrying:
    """One run's carrying of history, and its warnings."""

    earlier: EarlierHistory
    factors: list[CatalogueRow]
    cache: Cache
    _redefined: set[str] = field(default_factory=set)
    _warnings: list[str] = field(default_factory=list)

    def _note_redefined(self, known: KnownHistory) -> None:
        listed = {row["factor_id"]: row for row in known.factors}
        # A series keeps its history while it is out of the catalogue, and may come back as something else.
        if returning := {row["factor_id"] for row in self.factors} - listed.keys():
            listed |= {row["factor_id"]: row for row in self.earlier.last_listed(returning, known.as_of)}
        self._redefined |= {
            row["factor_id"]
            for row in self.factors
            if any(listed.get(row["factor_id"], row).get(name) != row.get(name) for name in _MEANING)
        }

    def _lacking(self, held: DataFrame, known: KnownHistory) -> DataFrame | None:
        """Give the observations of `known` that still mean the same and that `held` lacks, if any."""
        self._note_redefined(known)
        same_meaning = known.market.filter(~F.col("factor_id").isin(["", *self._redefined]))
        lacking = self.cache.keep(same_meaning.join(held.select(_KEY), _KEY, "left_anti"), large=True)
        return None if lacking.isEmpty() else lacking

    def _warn_of_carried(self, carried: DataFrame, supplied: DataFrame) -> None:
        if overtaken_by := self.earlier.overtaken_by:
            self._warnings.append(
                f"history is carried from {self.earlier.layers[-1].as_of}, which lacks what the later run of "
                f"{overtaken_by} was given: run the dates after {overtaken_by} again, in order"
            )
        self._warnings += _hole_warnings(carried, supplied)

    def _warn_of_kept(self, kept: DataFrame) -> None:
        count, first = kept.agg(F.count("*"), F.min(F.struct(*_KEY))).collect()[0]
        self._warnings.append(
            f"{count:,} observation(s) that the input leaves out were kept from this date's earlier run, "
            f"such as {first[0]} on {first[1]}: to drop them, set carry_history to false"
        )

    def completed(self, supplied: DataFrame) -> DataFrame:
        """Give the `supplied` observations with the earlier ones of other series and days."""
        parts = [supplied]
        for layer in self.earlier.layers:
            if (carried := self._lacking(stacked(parts), layer)) is not None:
                parts.append(carried)
        if parts[1:]:
            self._warn_of_carried(stacked(parts[1:]), supplied)
        restated = self.earlier.restated
        if restated and (kept := self._lacking(stacked(parts), restated)) is not None:
            parts.append(kept)
            self._warn_of_kept(kept)
        return self.cache.keep(stacked(parts), large=True) if parts[1:] else supplied

    @property
    def redefinitions(self) -> list[str]:
        """The warning on series whose history was not carried, if there are any."""
        if not self._redefined:
            return []
        return [
            f"{len(self._redefined):,} series, such as {min(self._redefined)}, changed their kind, name, "
            "unit, quote or terms in risk_factors, so their history from before the change is not carried"
        ]

    @property
    def warnings(self) -> list[str]:
        """All the warnings of `completed`."""
        return self.redefinitions + self._warnings
