"""What an analyst asks of a run: which node, which branch of its capital, and how many lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow as pa

from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal, matching

_MOST_NAMES = 30  # in a message


def sql_list(names: Iterable[str]) -> str:
    """Give names as the list after SQL's `IN`. A blank name leads it, since SQL has no empty list."""
    return f"({', '.join(map(literal, ['', *names]))})"


@dataclass(frozen=True)
class Question:
    """A node, the count of lines to show of each kind, and optionally the one branch to open."""

    scope: str
    node: str
    top: int = 3
    risk_class: str | None = None
    bucket: str | None = None
    factor: str | None = None

    @property
    def is_narrowed(self) -> bool:
        """Whether a branch is named."""
        return bool(self.risk_class or self.bucket or self.factor)

    @property
    def node_condition(self) -> str:
        """The SQL condition on rows that have a scope and a node."""
        return matching(scope=self.scope, node=self.node)

    def desk_condition(self, run: PublishedRun) -> str:
        """Give the SQL condition on rows that have a desk."""
        entity = self.node if self.scope == "entity" else run.settings.subsidiary
        if self.scope == "desk" or entity is None:
            return matching(desk=self.node if self.scope == "desk" else None)
        desks = run.table("desks", legal_entity=entity)["desk"].to_pylist()
        return f"desk IN {sql_list(desks)}"

    def node_rows(self, run: PublishedRun, table: str, **equal: object) -> pa.Table:
        """Give the node's rows of a result table, narrowed by those of `equal` that are not None."""
        return run.table(table, scope=self.scope, node=self.node, **equal)


def node_asked(desk: str | None, entity: str | None, *runs: PublishedRun) -> tuple[str, str]:
    """Give the scope and name of a desk, an entity or, with neither, the firm.

    Letter case counts only where two names differ by it.
    """
    if desk is not None and entity is not None:
        raise InputError("name a desk or an entity, not both")
    name = entity if desk is None else desk
    if name is None:
        return "firm", "firm"
    scope = "entity" if desk is None else "desk"
    nodes: set[str] = set()
    for run in runs:
        for table in ("capital", "charges"):
            nodes.update(run.table(table, scope=scope)["node"].to_pylist())
    if name in nodes:
        return scope, name
    matches = [node for node in nodes if node.casefold() == name.casefold()]
    if len(matches) != 1:
        listed = ", ".join(sorted(nodes)[:_MOST_NAMES]) or "none"
        raise InputError(f"that run has no {scope} '{name}'; it has {listed}")
    return scope, matches[0]
