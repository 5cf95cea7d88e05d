"""The lines of an explanation: what is asked, their columns, and their layout for a terminal."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import pyarrow as pa

from frtb_spark.analysis.answer import Answer
from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.lake.published import PublishedRun, literal, matching
from frtb_spark.reports.layout import format_table, title

Line = dict[str, Any]
CHARGE = ("component", "risk_class", "measure")
_TEXTS = (
    "rulebook approach currency scope node level component risk_class measure scenario bucket "
    "risk_factor desk trade_id description rule"
)
LINES = pa.schema(
    [
        ("as_of", pa.date32()),
        *((name, pa.string()) for name in _TEXTS.split()),
        ("date", pa.date32()),
        ("others", pa.int64()),
        *((name, pa.float64()) for name in ("amount", "risk_weight", "k_b", "s_b", "contribution")),
    ]
)
_DEPTH = {
    "capital": 0,
    "figure": 0,
    "charge": 1,
    "date": 1,
    "desk": 1,
    "bucket": 2,
    "tail_loss": 2,
    "risk_factor": 3,
    "trade": 4,
}


@dataclass(frozen=True)
class Question:
    scope: str
    node: str
    top: int = 3
    risk_class: str | None = None
    bucket: str | None = None
    factor: str | None = None

    @property
    def is_narrowed(self) -> bool:
        return bool(self.risk_class or self.bucket or self.factor)

    @property
    def of_node(self) -> str:
        return matching(scope=self.scope, node=self.node)

    def of_desks(self, run: PublishedRun) -> str:
        """A condition on rows that have a desk."""
        if self.scope != "entity":
            return matching(desk=self.node if self.scope == "desk" else None)
        desks = run.table("desks", legal_entity=self.node)["desk"].to_pylist()
        return f"desk IN ({', '.join(map(literal, ['', *desks]))})"


def node_asked(desk: str | None, entity: str | None, *runs: PublishedRun) -> tuple[str, str]:
    """Its scope and name. Letter case counts only where two names differ by it."""
    if desk is not None and entity is not None:
        raise InputError("name a desk or an entity, not both")
    if (name := entity if desk is None else desk) is None:
        return "firm", "firm"
    scope = "entity" if desk is None else "desk"
    known = sorted(
        {
            node
            for run in runs
            for table in ("capital", "charges")
            for node in run.table(table, scope=scope)["node"].to_pylist()
        }
    )
    found = [node for node in known if node == name] or [
        node for node in known if node.casefold() == name.casefold()
    ]
    if len(found) != 1:
        raise InputError(f"that run has no {scope} '{name}'; it has {', '.join(known[:30]) or 'none'}")
    return scope, found[0]


def largest(rows: list[Line], top: int, total: float, count: int) -> Iterator[Line]:
    """The `top` by size, then one line for the others of `count`, so that the lines add up to `total`."""
    shown = sorted(rows, key=lambda row: -abs(row["contribution"]))[:top]
    yield from shown
    if count > len(shown):
        yield {
            "others": count - len(shown),
            "contribution": total - sum(row["contribution"] for row in shown),
        }


@cache
def _paragraphs() -> dict[str, dict[str, Any]]:
    return read_yaml(CONF / "paragraphs.yaml")


def paragraphs(
    method: str, component: str, risk_class: str | None = None, measure: str | None = None
) -> list[str | None]:
    """Those of a charge, and those of its weights."""
    own = _paragraphs()[method]
    found = own.get(f"{component} {measure}") or own.get(f"{component} {risk_class}") or own.get(component)
    return found if isinstance(found, list) else [found, found]


def _label(line: Line) -> str:
    def words(*names: str) -> str:
        return " ".join(str(line[name]) for name in names if line[name])

    if line["others"]:
        return f"{line['others']:,} more"
    return {
        "capital": "Capital",
        "figure": words("component", "description"),
        "charge": words(*CHARGE) + (f", {line['scenario']} correlations" if line["scenario"] else ""),
        "bucket": f"bucket {line['bucket']}",
        "risk_factor": words("risk_factor") or "-",
        "date": words("date"),
        "tail_loss": f"{line['desk']}: {line['risk_factor']}",
        "desk": line["desk"] or "no desk",
        "trade": (
            f"{line['trade_id'] or 'no trade id'} ({line['desk'] or 'no desk'}) {words('description')}"
        ).rstrip(),
    }[line["level"]]


def explanation(
    run: PublishedRun, question: Question, lines: Iterable[Line], warnings: Iterable[str], *, ranked: bool
) -> Answer:
    stamps = {name: run.row[name] for name in ("as_of", "rulebook", "currency")} | {"approach": run.approach}
    table = pa.Table.from_pylist(
        [line | stamps | {"scope": question.scope, "node": question.node} for line in lines], LINES
    )
    rows, whole = [], None
    for line in table.to_pylist():
        depth, label = min(_DEPTH[line["level"]], 1 if ranked else 9), _label(line)
        if ranked and line["level"] == "risk_factor" and not line["others"] and run.approach != "ima":
            label = f"{' '.join(line[name] for name in CHARGE if line[name])}: {label}"
        whole = whole if depth else line["contribution"] or line["amount"]
        share = line["contribution"] / whole if whole and line["contribution"] is not None else None
        percent = [
            None if x is None else f"{x:.{places}%}" for x, places in ((share, 1), (line["risk_weight"], 2))
        ]
        rows.append(
            [
                "  " * depth + label,
                line["contribution"],
                percent[0],
                line["amount"],
                percent[1],
                line["k_b"],
                line["s_b"],
                line["rule"],
            ]
        )
    header = [
        "",
        "Contribution",
        "Share",
        "P&L or figure" if run.approach == "ima" else "Amount",
        "Weight",
        "K_b",
        "S_b",
        "Rule",
    ]
    used = [place for place in range(len(header)) if any(row[place] is not None for row in rows)]
    text = format_table([header[p] for p in used], [[row[p] for p in used] for row in rows], blank="")
    return Answer(
        table, (*run.cautions, *warnings), f"{title(f'{question.node}, {run.approach}', stamps)}\n{text}"
    )
