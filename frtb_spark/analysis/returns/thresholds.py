"""C 90.00 of a quarter, from the current run of each of its month ends."""

from dataclasses import dataclass
from datetime import date

from frtb_spark.analysis.returns.statement import NOT_A_FILING, Statement, source_of
from frtb_spark.analysis.runs import distinct
from frtb_spark.analysis.stamp import Row, stamp_of
from frtb_spark.conventions.currencies import rate_of
from frtb_spark.lake.published import Published, PublishedRun
from frtb_spark.rules.returns import THRESHOLDS, SizeTest
from frtb_spark.standardised.results import in_order
from frtb_spark.standardised.returns.cells import Cell, Node, reporting_nodes, rows_of_node
from frtb_spark.standardised.returns.layout import SHARE_OF, THRESHOLD_COLUMNS
from frtb_spark.standardised.returns.periods import closing_days, month_ends_of_quarter, month_row
from frtb_spark.standardised.returns.thresholds import is_within, shortcomings

_OUTCOMES = {True: "within", False: "above", None: "not known"}
_ONE_MONTH = (
    "Each test is of one month. A status is lost after three months above in a row, or more than six of the "
    "last twelve."
)


@dataclass(frozen=True)
class _Month:
    """One month's row for each node that has it."""

    row_code: str
    rows: dict[Node, Row]
    notes: list[str]
    why_absent: str  # for any other node


def _month_end_run(published: Published, reported: PublishedRun, month: date) -> PublishedRun | str:
    """Give the last run of the month's last closing day that has one, or else why its row is missing."""
    days = closing_days(month, reported.settings)
    as_of, rulebook, currency = (reported.row[name] for name in ("as_of", "rulebook", "currency"))
    if as_of < days[0]:
        return f"Missing: this report is of a date before {days[0]}."
    runs = [row for day in days if day <= as_of for row in published.matching(day, rulebook)]
    if not runs:
        return f"Missing: the lake has no run of {days[0]} under {rulebook}."
    last = runs[-1]
    run = published.latest(last["as_of"], rulebook, "sa" if "sa" in last["approaches"] else "ssa")
    if THRESHOLDS not in run.rulebook.returns.templates or last["as_of"] not in closing_days(
        month, run.settings
    ):
        return f"Missing: the run of {last['as_of']} did not compute {THRESHOLDS}, so run that date again."
    if last["currency"] != currency:
        return f"Missing: the run of {last['as_of']} is in {last['currency']}, not {currency}."
    return run


def _limit_rates(run: PublishedRun, tests: list[SizeTest]) -> dict[str, float]:
    """Give the worth of each limit's currency on the run's date. The market is read only if it is needed."""
    codes, own = {test.max_amount.currency for test in tests}, run.row["currency"]
    rates = {own: 1.0} if codes <= {own} else run.context().fx_rates
    return {code: rate_of(code, rates) for code in codes}


def _month(published: Published, reported: PublishedRun, month: date) -> _Month:
    code, run = month_row(month), _month_end_run(published, reported, month)
    if isinstance(run, str):
        return _Month(code, {}, [f"Row {code}. {run}"], run)
    tests = list(reported.rulebook.returns.size_tests.values())
    rates = _limit_rates(run, tests)
    stored = in_order(run.table("returns", template=THRESHOLDS), "column_code")
    nodes = reporting_nodes(in_order(run.table("capital")))
    # Refused rows are missing from every figure, so an incomplete run passes no test.
    outcomes = _OUTCOMES | {True: _OUTCOMES[None]} if run.row["status"] == "incomplete" else _OUTCOMES
    rows = {}
    for node in nodes:
        cells = {
            row["column_code"]: Cell(*(row[name] for name in Cell._fields))
            for row in rows_of_node(stored, node).to_pylist()
        }
        rows[node] = {
            "as_of": run.row["as_of"],
            **{column: cell.value for column, cell in cells.items()},
            **{one.title: outcomes[is_within(one, cells, rates[one.max_amount.currency])] for one in tests},
            "note": "See the notes below." if shortcomings(stored, [node], run.settings) else None,
            "run_id": run.row["run_id"],
        }
    notes = [
        *(f"Row {code}, of {run.row['as_of']}: {caution}" for caution in run.cautions),
        *shortcomings(stored, nodes, run.settings),
    ]
    return _Month(code, rows, notes, f"Missing: the run of {run.row['as_of']} has no such legal entity.")


def threshold_statement(published: Published, run: PublishedRun) -> Statement:
    """Give C 90.00 of the run's quarter, up to its date, for the firm and each legal entity."""
    months = [_month(published, run, month) for month in reversed(month_ends_of_quarter(run.row["as_of"]))]
    nodes = [*reporting_nodes(in_order(run.table("capital"))), *(node for one in months for node in one.rows)]
    tests = {
        test.title: f"At most {test.max_share:.0%} of total assets, and {test.max_amount}"
        for test in run.rulebook.returns.size_tests.values()
    }
    return Statement(
        name=THRESHOLDS,
        title=f"{THRESHOLDS}, trading book and market risk thresholds",
        stamp=stamp_of(run.row, run.approach),
        source=source_of(run),
        columns={"scope": "", "node": "", "row": "", "as_of": "", **THRESHOLD_COLUMNS, **tests}
        | {"note": "", "run_id": ""},
        rows=[
            node._asdict() | {"row": month.row_code} | month.rows.get(node, {"note": month.why_absent})
            for node in dict.fromkeys(nodes)
            for month in months
        ],
        notes=distinct([*(note for month in months for note in month.notes), _ONE_MONTH, NOT_A_FILING]),
        shares=list(SHARE_OF.values()),
    )
