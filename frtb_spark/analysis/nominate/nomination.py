"""The best sets of modelled desks, beside today's set and the standardised approach alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from frtb_spark.analysis.models.book import stored_book
from frtb_spark.analysis.models.capital import Firm, Record
from frtb_spark.analysis.models.change import BookChange
from frtb_spark.analysis.models.risk_rows import rows_before_and_after
from frtb_spark.analysis.nominate.eligible import Candidates, candidates
from frtb_spark.analysis.nominate.search import DeskSet, every_set, search_locally
from frtb_spark.analysis.nominate.sets import Sets, Tried
from frtb_spark.analysis.stamp import Row, Stamp, stamp_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.eligibility import modelled_desks
from frtb_spark.standardised.results import FIRM

MOST_FOR_FULL_SEARCH = 10  # desks, which make 1,024 sets
BEST, TODAY, STANDARDISED = "best", "today", "standardised"
SETS = pa.schema(
    [
        ("kind", pa.string()),
        ("rank", pa.int64()),
        *((name, pa.string()) for name in ("desks", "added", "dropped")),
        *((name, pa.float64()) for name in ("capital", "change", "capital_if_run", "modelled_share")),
    ]
)
_BETWEEN_DESKS = "; "


@dataclass(frozen=True)
class Nomination:
    """Sets of desks with their capital, in the reporting currency, and how they were found."""

    stamp: Stamp
    sets: pa.Table  # `SETS`
    candidates: Candidates
    today: DeskSet
    sets_tried: int
    is_complete: bool  # whether every set was tried
    least_share: float  # of capital, that the rulebook wants from the models
    warnings: tuple[str, ...]


def _row(kind: str, desks: DeskSet, today: Tried, capital: float, **figures: float | None) -> Row:
    names = {"desks": desks, "added": desks - today.desks, "dropped": today.desks - desks}
    texts = {column: _BETWEEN_DESKS.join(sorted(chosen)) or None for column, chosen in names.items()}
    return {"kind": kind, **texts, "capital": capital, "change": capital - today.capital.total, **figures}


def _set_row(kind: str, tried: Tried, today: Tried, sets: Sets, rank: int | None = None) -> Row:
    share, if_run = tried.capital.firm.modelled_share, sets.if_run(tried).total
    return _row(
        kind, tried.desks, today, tried.capital.total, rank=rank, capital_if_run=if_run, modelled_share=share
    )


def _pools(eligible: Sequence[str], fixed: DeskSet, alone: Mapping[str, str]) -> list[DeskSet]:
    """Give the groups of desks whose P&L may be added (CRR 325b), of those that hold the `fixed` desks."""
    pools = (frozenset(desk for desk in eligible if alone.get(desk) == alone.get(one)) for one in eligible)
    return [pool for pool in dict.fromkeys(pools) if fixed <= pool]


def _of_best(best: Sequence[Tried], firm: Firm, sets: Sets, found: Candidates) -> list[str]:
    """Warn of what a supervisor, or a run, would hold against the sets that are shown."""
    rulebook, warnings = firm.book.context.rulebook, []
    if not best:
        return [
            f"no set that was tried has {rulebook.models.modelled_share:.0%} of its capital from the models"
        ]
    if untested := [desk for desk in found.without_tests if any(desk in one.desks for one in best)]:
        warnings.append(
            "the run has no result of the desk tests for some desks in these sets, and approval needs a year "
            f"of them (see frtb backfill): {first_names(untested)}"
        )
    doubts = {
        f"the reduced set explains less than {rulebook.shortfall.reduced_share:.0%} of today's ES": [
            one.capital.today.reduced_share is not None
            and one.capital.today.reduced_share < rulebook.shortfall.reduced_share
            for one in best
        ],
        f"a run today, with the lake's means, would have under {rulebook.models.modelled_share:.0%} of its "
        "capital from the models": [
            sets.if_run(one).firm.modelled_share < rulebook.models.modelled_share for one in best
        ],
    }
    for doubt, applies in doubts.items():
        if ranks := [str(rank) for rank, is_so in enumerate(applies, 1) if is_so]:
            warnings.append(f"{doubt}, for the set(s) ranked {', '.join(ranks)}")
    return warnings


def _of_basis(firm: Firm, fixed: DeskSet, multiplier: float) -> list[str]:
    """Say what every figure rests on."""
    warnings = [
        "this is planning: supervisors approve desks, and a lower standardised charge is no ground for "
        "keeping one off the model",
        f"the figures are of one date's book, with the desks' zones and the multiplier of {multiplier:g} "
        "held as the run found them",
    ]
    if not len(firm.record.earlier):
        warnings.append(
            "with no earlier run in the lake, a run would backtest the firm on the new set of desks, and may "
            "find another multiplier"
        )
    if firm.book.plan.stress_start:
        warnings.append("every set takes the stress period of the run's earlier search, as a run would")
    if fixed:
        warnings.append(
            "desks with supplied figures and no supplied sensitivities cannot leave the model, and the "
            f"standardised figure lacks that risk: {first_names(sorted(fixed))}"
        )
    return warnings


def nomination(run: PublishedRun, top: int, most_for_full_search: int = MOST_FOR_FULL_SEARCH) -> Nomination:
    """Search the sets of a run's eligible desks for the `top` of least capital. The run is under `ima`."""
    book, record = stored_book(run), Record.of(run)
    rows, _ = rows_before_and_after(run, BookChange(), book.context, book.context)
    if rows is None:
        raise InputError(f"the run of {run.row['as_of']} has no standardised approach for a desk to go to")
    stress_start = run.table("shortfall", scope=FIRM)["stress_start"][0].as_py()
    found = candidates(book, record, stress_start)
    firm, eligible = Firm(book, rows, found.statuses, record), found.eligible
    sets = Sets(firm, eligible, frozenset(modelled_desks(record.statuses, book.desks)), stress_start)
    today = sets.exact(sets.today)
    record.require_reproduced(sets.if_run(today).total)

    fixed = frozenset(desk for desk in eligible if firm.supplied.why_uncharged(sorted({*eligible} - {desk})))
    pools = _pools(eligible, fixed, book.context.desks_alone)
    most_free = max((len(pool - fixed) for pool in pools), default=0)
    for pool in pools:
        if len(free := sorted(pool - fixed)) <= most_for_full_search:
            sets.ranking([desks for desks in every_set(fixed, free) if desks])
        else:
            search_locally([today.desks & pool, pool, fixed], free, sets.ranking)
    best, has_close_rivals = sets.best(top)

    sets_tried, multiplier = len(sets.tried.keys() - {frozenset()}), today.capital.today.multiplier
    warnings = [*run.cautions, *_of_basis(firm, fixed, multiplier)]
    if len(pools) > 1:
        warnings.append(
            "legal entities that may not offset cannot share a model, so no set mixes their desks"
        )
    if most_free > most_for_full_search:
        warnings.append(
            f"{most_free} desks have too many sets to try, so the search was local: it tried {sets_tried:,}, "
            "and a better one may exist"
        )
    if has_close_rivals:
        warnings.append("further sets lie within the default simulation's noise of the last one shown")
    warnings += _of_best(best, firm, sets, found) if eligible else ["no desk is eligible for internal models"]
    standardised = replace(run, approach="sa").table("capital", scope=FIRM)["capital"][0].as_py()
    table = [
        *(_set_row(BEST, one, today, sets, rank) for rank, one in enumerate(best, 1)),
        _set_row(TODAY, today, today, sets),
        _row(STANDARDISED, frozenset(), today, standardised, capital_if_run=standardised, modelled_share=0.0),
    ]
    return Nomination(
        stamp=stamp_of(run.row, run.approach),
        sets=pa.Table.from_pylist(table, SETS),
        candidates=found,
        today=today.desks,
        sets_tried=sets_tried,
        is_complete=most_free <= most_for_full_search,
        least_share=book.context.rulebook.models.modelled_share,
        warnings=tuple(warnings),
    )
