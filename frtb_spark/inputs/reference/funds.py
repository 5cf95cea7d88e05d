"""Funds and their holdings, checked against each other (MAR21.35-36; CRR 325j)."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import distinct_rows, stack_tables
from frtb_spark.common.problems import PROBLEMS, Problems, problem

LOOK_THROUGH, TRACKER, MANDATE, FALL_BACK = "look_through", "tracker", "mandate", "fall_back"
NOT_ELIGIBLE = "not_eligible"
_MANDATE_LIMITS = ("max_defaulted", "max_ccc", "max_b", "max_bb", "max_exotic", "max_other_residual")
# By route: the columns that it needs, and those that it may have besides.
_NEEDS = {
    LOOK_THROUGH: ("units_outstanding",),
    TRACKER: ("tracked_index", "tracking_difference"),
    MANDATE: ("units_outstanding", "approval"),
}
_MAY_HAVE = {FALL_BACK: ("has_default_risk", *_MANDATE_LIMITS)}
_Faults = Iterator[tuple[str, str]]  # the column and the reason of each


class Fund(NamedTuple):
    """A row of `funds`, with its route worked out. Limits are fractions of the fund's value."""

    fund_id: str
    route: str
    source_file: str
    source_line: int
    units_outstanding: float | None
    tracked_index: str | None
    tracking_difference: float | None
    approval: str | None
    has_default_risk: bool | None
    max_defaulted: float | None
    max_ccc: float | None
    max_b: float | None
    max_bb: float | None
    max_exotic: float | None
    max_other_residual: float | None

    @property
    def is_opaque(self) -> bool:
        """Say whether the fund stands as one share, with nothing behind it."""
        return self.route in (FALL_BACK, NOT_ELIGIBLE)

    @property
    def has_portfolio(self) -> bool:
        """Say whether the fund stands for its rows of `fund_holdings`."""
        return self.route in (LOOK_THROUGH, MANDATE)


_TERMS = Fund._fields[Fund._fields.index("units_outstanding") :]


def _faults(fund: Fund, has_holdings: bool, issuers: Collection[str], indices: Collection[str]) -> _Faults:
    if fund.fund_id in issuers:
        yield "fund_id", "is in issuers too: a fund has no sector or rating, so list it in funds alone"
    for column in _NEEDS.get(fund.route, ()):
        if getattr(fund, column) is None:
            yield column, f"is blank, and the route {fund.route} needs it"
    if fund.has_portfolio and not has_holdings:
        yield "route", "needs the fund's rows in fund_holdings"
    if fund.route == FALL_BACK and has_holdings:
        yield "route", "is not open to a fund whose holdings are known, which must be looked through"
    if fund.route == TRACKER and fund.tracked_index not in (None, *indices):
        yield "tracked_index", "is not an issuer whose sector is index"
    if fund.has_default_risk is False and any(getattr(fund, name) for name in _MANDATE_LIMITS[:4]):
        yield "has_default_risk", "contradicts the limits on high-yield names"


def _idle_terms(fund: Fund, has_holdings: bool) -> _Faults:
    used = (*_NEEDS.get(fund.route, ()), *_MAY_HAVE.get(fund.route, ()))
    for column in _TERMS:
        if column not in used and getattr(fund, column) is not None:
            yield column, f"is not used by the route {fund.route}"
    if has_holdings and fund.route in (TRACKER, NOT_ELIGIBLE):
        yield "route", "does not use the fund's rows in fund_holdings"


def _cycle(holdings: pa.Table, funds: Mapping[str, Fund]) -> list[str]:
    """Give funds of which each holds the next and the last is the first, or none if no fund holds itself."""
    holders: dict[str, set[str]] = defaultdict(set)
    for holder, held in distinct_rows(holdings["fund_id"], holdings["underlying"])[0]:
        if held in funds and holder in funds and funds[holder].has_portfolio:
            holders[held].add(holder)
    try:
        TopologicalSorter({held: sorted(names) for held, names in holders.items()}).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _holding_faults(holdings: pa.Table, funds: Mapping[str, Fund]) -> pa.Table:
    problems = Problems(holdings)
    problems.check("fund_id", lambda name: None if name in funds else "is not in funds", holdings["fund_id"])
    cycle = _cycle(holdings, funds)

    def why_not_held(holder: str, held: str) -> str | None:
        if (holder, held) in pairwise(cycle):
            return f"makes a fund hold itself: {' holds '.join(cycle)}"
        if held in funds and funds[held].route == NOT_ELIGIBLE and funds[holder].has_portfolio:
            return f"is not eligible for the trading book, so nor is {holder}: give it the route not_eligible"
        return None

    known = problems.rows.filter(~problems.bad)
    nested = Problems(known)
    nested.check("underlying", why_not_held, known["fund_id"], known["underlying"])
    return stack_tables(PROBLEMS, [problems.table(), nested.table()])


def build_funds(
    table: pa.Table, holdings: pa.Table, issuers: Collection[str], indices: Collection[str]
) -> tuple[dict[str, Fund], pa.Table]:
    """Give the rows of `funds` by id, and the `PROBLEMS` of those and of `fund_holdings`."""
    with_holdings = set(holdings["fund_id"].unique().to_pylist())
    funds = {}
    problems = []
    for row in table.to_pylist():
        has_holdings = row["fund_id"] in with_holdings
        row["route"] = row["route"] or (LOOK_THROUGH if has_holdings else FALL_BACK)
        fund = funds[row["fund_id"]] = Fund(*(row[name] for name in Fund._fields))
        for is_warning, findings in (
            (False, _faults(fund, has_holdings, issuers, indices)),
            (True, _idle_terms(fund, has_holdings)),
        ):
            problems += [
                problem(fund.source_file, fund.source_line, reason, column, row[column], warning=is_warning)
                for column, reason in findings
            ]
    return funds, stack_tables(PROBLEMS, [*problems, _holding_faults(holdings, funds)])
