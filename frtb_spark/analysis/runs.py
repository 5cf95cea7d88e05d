"""Choosing the published runs that a question is about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import Published, PublishedRun


@dataclass(frozen=True)
class RunPair:
    """The two runs that a change is measured between."""

    before: PublishedRun
    after: PublishedRun

    @property
    def both(self) -> tuple[PublishedRun, PublishedRun]:
        """The run before, then the run after."""
        return self.before, self.after


@dataclass(frozen=True)
class ReportedRuns:
    """One date and rulebook's runs under each approach. At least one is there."""

    standardised: PublishedRun | None
    modelled: PublishedRun | None

    @property
    def present(self) -> list[PublishedRun]:
        """The runs that are there, the standardised one first."""
        return [run for run in (self.standardised, self.modelled) if run]

    @property
    def cautions(self) -> tuple[str, ...]:
        """What a reader must know before trusting the figures."""
        return cautions_of(
            self.present,
            "the standardised and the modelled figures are of different runs, whose books may differ",
        )


def distinct(texts: Iterable[str]) -> tuple[str, ...]:
    """Give each text once, in order of first appearance."""
    return tuple(dict.fromkeys(texts))


def cautions_of(runs: Sequence[PublishedRun], if_several: str | None = None) -> tuple[str, ...]:
    """Give the runs' cautions once each, then `if_several` unless they all have one run id."""
    cautions = distinct(text for run in runs for text in run.cautions)
    if if_several and len({run.row["run_id"] for run in runs}) > 1:
        return (*cautions, if_several)
    return cautions


def chosen_run(
    published: Published, as_of: date | None, rulebook: str | None, approach: str | None
) -> PublishedRun:
    """Give the latest run that matches. With no `approach`, take the first it has of sa, ssa and ima."""
    if approach is None:
        latest = published.latest(as_of, rulebook).row
        as_of, rulebook = latest["as_of"], latest["rulebook"]
        approach = next(name for name in ("sa", "ssa", "ima") if published.matching(as_of, rulebook, name))
    return published.latest(as_of, rulebook, approach)


def runs_to_compare(published: Published, as_of: date | None) -> list[PublishedRun]:
    """Give one date's current run under each rulebook and approach. Refuse a mix of currencies."""
    day = published.latest(as_of, None).row["as_of"]
    methods = {
        (run["rulebook"], approach) for run in published.matching(day, None) for approach in run["approaches"]
    }
    runs = [published.latest(day, rulebook, approach) for rulebook, approach in sorted(methods)]
    runs = [run for run in runs if not run.settings.subsidiary]  # Theirs is another book.
    currencies = sorted({run.row["currency"] for run in runs})
    if len(currencies) > 1:
        raise InputError(f"the results of {day} are in several currencies: {', '.join(currencies)}")
    return runs


def _date_before(published: Published, run: PublishedRun) -> date:
    as_of, rulebook = run.row["as_of"], run.row["rulebook"]
    dates: list[date] = [row["as_of"] for row in published.matching(None, rulebook, run.approach)]
    earlier = [day for day in dates if day < as_of]
    if not earlier:
        raise InputError(
            f"{published.root}: no date before {as_of} has results under {rulebook} {run.approach}"
        )
    return max(earlier)


def runs_to_diff(
    published: Published,
    after: PublishedRun,
    from_date: date | None,
    from_rulebook: str | None,
    from_approach: str | None,
) -> RunPair:
    """Pair `after` with the run that differs from it as asked: by default, the latest earlier date's."""
    if not (from_date or from_rulebook or from_approach):
        from_date = _date_before(published, after)
    before = published.latest(
        from_date or after.row["as_of"],
        from_rulebook or after.row["rulebook"],
        from_approach or after.approach,
    )
    if before.row["currency"] != after.row["currency"]:
        raise InputError(f"one run is in {before.row['currency']} and the other in {after.row['currency']}")
    return RunPair(before, after)


def runs_to_report(published: Published, as_of: date | None, rulebook: str | None) -> ReportedRuns:
    """Give the latest run that matches, with the internal-models run of its date and rulebook."""
    run = chosen_run(published, as_of, rulebook, None)
    as_of, rulebook = run.row["as_of"], run.row["rulebook"]
    has_models = published.matching(as_of, rulebook, "ima")
    return ReportedRuns(
        standardised=None if run.approach == "ima" else run,
        modelled=published.latest(as_of, rulebook, "ima") if has_models else None,
    )
