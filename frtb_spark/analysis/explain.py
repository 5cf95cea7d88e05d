"""Why a node's capital is what it is: from capital through charge, bucket and risk factor to trades."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa

from frtb_spark.analysis.lines import CHARGE, Line, Question, largest, paragraphs
from frtb_spark.common.arrays import with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import PublishedRun, literal, matching
from frtb_spark.standardised.method import Method, method_of
from frtb_spark.standardised.sbm.gradient import with_charge

_WORTH_OPENING = 0.05  # of capital: a smaller charge, bucket or factor is listed, but not broken down


def _sum_by(rows: list[Line], *keys: str) -> list[Line]:
    sums: dict[tuple[Any, ...], Line] = {}
    for row in rows:
        own = sums.setdefault(
            tuple(row[key] for key in keys), {key: row[key] for key in keys} | {"contribution": 0.0}
        )
        own["contribution"] += row["contribution"]
    return list(sums.values())


def _same(row: Line, other: Line, *keys: str) -> bool:
    return all(row[key] == other[key] for key in keys)


@dataclass(frozen=True)
class _Tree:
    run: PublishedRun
    question: Question
    capital: float

    @cached_property
    def method(self) -> Method:
        return method_of(self.run.rulebook, str(self.run.approach))

    @cached_property
    def factors(self) -> list[Line]:
        """Those that contribute, the largest few of each bucket apart and the rest summed."""
        if not self.run.has("factor_contributions"):
            return []
        asked, keys = self.question, "component, risk_class, measure, bucket"
        where = (
            f"{asked.of_node} AND "
            f"{matching(risk_class=asked.risk_class, bucket=asked.bucket, risk_factor=asked.factor)}"
        )
        return list(
            self.run.query(
                f"""SELECT {keys}, CASE WHEN place <= {asked.top} THEN risk_factor END AS risk_factor,
                place <= {asked.top} AS is_listed, count(*) AS count,
                sum(amount) AS amount, sum(weighted) AS weighted, sum(contribution) AS contribution
                FROM (SELECT *, row_number() OVER (
                    PARTITION BY {keys} ORDER BY abs(contribution) DESC, risk_factor) AS place
                FROM factor_contributions WHERE {where} AND contribution <> 0) GROUP BY 1, 2, 3, 4, 5, 6""",
                "factor_contributions",
            ).to_pylist()
        )

    def _is_opened(self, line: Line) -> bool:
        return self.question.is_narrowed or abs(line["contribution"] or 0) >= _WORTH_OPENING * abs(
            self.capital
        )

    @cached_property
    def trades(self) -> list[Line]:
        """The largest of each factor that may be opened, each with the count of its factor's trades."""
        asked, table = self.question, self.method.table
        names = {row["risk_factor"] for row in self.factors if row["risk_factor"] and self._is_opened(row)}
        keys = "risk_type" if table == "sensitivities" else "component, risk_class"
        found = self.run.query(
            f"""SELECT * FROM (SELECT *, count(*) OVER (PARTITION BY {keys}, bucket, risk_factor) AS count,
            row_number() OVER (
                PARTITION BY {keys}, bucket, risk_factor ORDER BY abs(contribution) DESC, trade_id) AS place
            FROM (SELECT {keys}, bucket, risk_factor, desk, trade_id, max(risk_weight) AS risk_weight,
            sum(amount) AS amount, sum({asked.scope}_contribution) AS contribution FROM {table}
            WHERE {asked.of_desks(self.run)} AND risk_factor IN ({", ".join(map(literal, ["", *names]))})
            GROUP BY {keys}, bucket, risk_factor, desk, trade_id)) WHERE place <= {asked.top}""",
            table,
        )
        return list(
            (
                with_charge(found) if table == "sensitivities" else with_columns(found, measure=None)
            ).to_pylist()
        )

    def _trades(self, factor: Line) -> Iterator[Line]:
        keys = CHARGE if self.method.table == "sensitivities" else ("risk_class",)
        own = [
            row
            for row in self.trades
            if _same(row, factor, *keys, "bucket", "risk_factor")
            and (row["component"] == "drc") == (factor["component"] == "drc")
        ]
        for row in largest(own, self.question.top, factor["contribution"], own[0]["count"] if own else 0):
            yield (
                factor
                | {"level": "trade", "amount": None, "risk_weight": None, "rule": None}
                | {
                    name: row[name]
                    for name in ("desk", "trade_id", "amount", "risk_weight", "contribution", "others")
                    if name in row
                }
            )

    def _factors(self, bucket: Line, rule: str | None) -> Iterator[Line]:
        own = [row for row in self.factors if _same(row, bucket, *CHARGE, "bucket")]
        listed = [row for row in own if row["is_listed"]]
        base = {key: bucket[key] for key in (*CHARGE, "scenario", "bucket")} | {"level": "risk_factor"}
        for row in largest(
            listed, self.question.top, bucket["contribution"], sum(row["count"] for row in own)
        ):
            has_weight = row.get("amount") and row.get("weighted") is not None and row["component"] != "drc"
            line = base | row | {"risk_weight": row["weighted"] / row["amount"] if has_weight else None}
            yield line | {"rule": None if "others" in row else rule}
            if line.get("risk_factor") and self._is_opened(line):
                yield from self._trades(line)

    def _buckets(self, charge: Line, buckets: list[Line], rule: str | None) -> Iterator[Line]:
        own = [row for row in buckets if _same(row, charge, *CHARGE, "scenario")]
        base = {key: charge[key] for key in (*CHARGE, "scenario")} | {"level": "bucket"}
        if not self.factors:  # nothing is allocated, so the buckets stand with their own figures
            for row in sorted(own, key=lambda row: -abs(row["k_b"]))[: self.question.top * 4]:
                label = " ".join(
                    filter(None, (row["bucket"], row["underlying"], row["step"], row["direction"]))
                )
                yield base | {"bucket": label, "k_b": row["k_b"], "s_b": row["s_b"]}
            return
        sums = _sum_by([row for row in self.factors if _same(row, charge, *CHARGE)], "bucket")
        for row in largest(sums, self.question.top, sum(row["contribution"] for row in sums), len(sums)):
            found = [one for one in own if "others" not in row and one["bucket"] == row["bucket"]]
            line = base | row | ({name: found[0][name] for name in ("k_b", "s_b")} if len(found) == 1 else {})
            yield line
            if "others" not in row and self._is_opened(line):
                yield from self._factors(line, rule)

    def lines(self) -> Iterator[Line]:
        asked, node = self.question, {"scope": self.question.scope, "node": self.question.node}
        yield {
            "level": "capital",
            "contribution": self.capital,
            "rule": paragraphs(self.method.table, "capital")[0],
        }
        charges = self.run.table("charges", **node, binding=True, risk_class=asked.risk_class).to_pylist()
        buckets = self.run.table("buckets", **node, bucket=asked.bucket).to_pylist()
        for row in sorted(charges, key=lambda row: -abs(row["amount"])):
            rule, of_weights = paragraphs(self.method.table, *(row[key] for key in CHARGE))
            line = {key: row[key] for key in (*CHARGE, "scenario")} | {
                "level": "charge",
                "contribution": row["amount"],
                "rule": rule,
            }
            below = list(self._buckets(line, buckets, of_weights)) if self._is_opened(line) else []
            if below or not (asked.bucket or asked.factor):
                yield from [line, *below]


def standardised_lines(run: PublishedRun, question: Question, capital: float) -> list[Line]:
    lines = list(_Tree(run, question, capital).lines())
    if question.is_narrowed and len(lines) == 1:
        raise InputError(
            f"nothing that contributes to the capital of {question.node} has that class, bucket and factor"
        )
    return lines


def ranking(run: PublishedRun, question: Question, by: str, component: str | None = None) -> Iterator[Line]:
    """The desks, factors or trades that contribute most, up or down."""
    table = f"{by}_contributions"
    keys = {
        "desk": "desk",
        "trade": "desk, trade_id",
        "factor": "component, risk_class, measure, bucket, risk_factor",
    }[by]
    where = f"{question.of_node} AND {matching(risk_class=question.risk_class, component=component)}"
    rows = run.query(
        f"""SELECT *, count(*) OVER () AS count, sum(contribution) OVER () AS total
        FROM (SELECT {keys}, sum(contribution) AS contribution FROM {table} WHERE {where} GROUP BY {keys})
        ORDER BY abs(contribution) DESC, {keys} LIMIT {question.top}""",
        table,
    ).to_pylist()
    facts = trade_facts(run, [row.get("trade_id") for row in rows]) if by == "trade" else {}
    for row in largest(rows, question.top, rows[0]["total"], rows[0]["count"]) if rows else ():
        level = "risk_factor" if by == "factor" else by
        yield {"component": component} | row | {"level": level, "description": facts.get(row.get("trade_id"))}


def trade_facts(run: PublishedRun, trade_ids: list[str | None]) -> dict[str | None, str]:
    """A few words on each trade."""
    names = ", ".join(map(literal, ["", *filter(None, trade_ids)]))
    rows: pa.Table = run.query(f"SELECT * FROM trades WHERE trade_id IN ({names})", "trades")
    found: dict[str | None, str] = {}
    for row in rows.to_pylist():
        size = row["notional"] if row["quantity"] is None else row["quantity"]
        name = row["underlying"] or row["issuer"] or row["tranche"] or row["currency"]
        words = (row["type"], row["option_type"], name, None if size is None else f"{size:+,.0f}")
        found[row["trade_id"]] = " ".join(filter(None, words))
    return found
