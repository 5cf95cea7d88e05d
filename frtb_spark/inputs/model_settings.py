"""Settings that only internal models use."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, model_validator

from frtb_spark.common.resources import CONF, Model, read_yaml
from frtb_spark.conventions.ratings import parse_rating
from frtb_spark.rules.fields import Fraction, require


class StressTest(Model):
    """A historical episode, or shocks by factor id, by `family:name` or by family."""

    start: date | None = None
    end: date | None = None
    shocks: dict[str, float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        is_episode = bool(self.start and self.end and self.start < self.end and not self.shocks)
        is_hypothetical = bool(self.shocks and not self.start and not self.end)
        require(is_episode or is_hypothetical, "give start and a later end, or else shocks")
        return self


def _with_episodes(tests: Any) -> Any:
    """Give each test that is only named the definition of the built-in episode of that name."""
    if not isinstance(tests, dict | list):
        return tests
    episodes = read_yaml(CONF / "stress_episodes.yaml")
    named = tests if isinstance(tests, dict) else dict.fromkeys(tests)
    unknown = [str(name) for name, test in named.items() if not test and name not in episodes]
    require(
        not unknown, f"{', '.join(unknown)} needs a definition; the built-in ones are {', '.join(episodes)}"
    )
    return {name: test or episodes[name] for name, test in named.items()}


StressTests = Annotated[dict[str, StressTest], BeforeValidator(_with_episodes)]


def _with_ratings_parsed(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    parsed: dict[str, Any] = {}
    for written, pd in table.items():
        try:
            rating = parse_rating(str(written))
        except ValueError as error:
            raise ValueError(f"'{written}' {error}") from None
        require(rating not in parsed, f"has the rating {rating} twice")
        parsed[rating] = pd
    return parsed


PdByRating = Annotated[dict[str, Fraction], BeforeValidator(_with_ratings_parsed)]


class IncrementalRisk(Model):
    """The incremental risk charge's migration matrix, spreads by grade, liquidity horizon and copula."""

    # Over a year, from each grade: to each grade in this order, then to default.
    transitions: dict[str, list[Fraction]]
    spreads: dict[str, float]
    horizon_months: Annotated[int, Field(ge=3, le=12)] = 3
    # The degrees of freedom, or blank for the Gaussian copula.
    student_t: Annotated[float, Field(gt=2)] | None = None

    @model_validator(mode="after")
    def _is_a_transition_matrix(self) -> Self:
        rows = self.transitions.values()
        require(all(len(row) == len(rows) + 1 for row in rows), "a row needs each grade, then default")
        require(all(abs(sum(row) - 1) < 1e-4 for row in rows), "each row of transitions must add up to 1")
        require(self.spreads.keys() == self.transitions.keys(), "spreads must have the grades of transitions")
        require(12 % self.horizon_months == 0, "horizon_months must divide a year")
        return self


class ComprehensiveRisk(Model):
    """The bank's own measure for its correlation trading portfolio, and the charge that sets its floor."""

    measure: NonNegativeFloat
    standardised_specific: NonNegativeFloat | None = None  # blank: the engine's own figure
