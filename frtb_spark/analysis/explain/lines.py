"""The lines of an explanation, and the paragraphs that they cite."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Line:
    """One line of an explanation. Amounts are in the reporting currency, and what does not apply is None.

    Standardised levels go `capital`, `charge`, `bucket`, `risk_factor`, `trade`. The simplified approach
    adds `step`, internal models add `figure`, `date` and `tail_loss`, and a ranking adds `desk`.
    The lines of the firm's tree are `node`, `child` and `direct`: there `amount` is the stand-alone figure,
    `contribution` is to the firm's, and `description` is the parent.
    """

    level: str
    scope: str | None = None  # of a child: its level in the firm's tree
    node: str | None = None  # its name
    component: str | None = None
    risk_class: str | None = None
    measure: str | None = None
    scenario: str | None = None
    bucket: str | None = None
    standalone: str | None = None  # the fund or entity that the bucket is of, if that is capitalised alone
    risk_factor: str | None = None
    desk: str | None = None
    trade_id: str | None = None
    description: str | None = None
    rule: str | None = None  # the paragraphs
    date: datetime.date | None = None
    others: int | None = None  # how many smaller lines this one sums
    amount: float | None = None  # a net position, a P&L, or a figure that is no part of capital
    risk_weight: float | None = None
    k_b: float | None = None
    s_b: float | None = None
    contribution: float | None = None  # to the line above; a hedge's is negative


def largest_lines(
    lines: Sequence[Line], top: int, rest: Line, *, total: float | None, count: int
) -> list[Line]:
    """Give the `top` lines by size, then `rest` filled in for the others, so that they add up to `total`.

    `count` is how many lines there are in all, of which `lines` need hold only the largest.
    """
    # Sums differ in their last digits from run to run, which must not reorder equal lines.
    shown = sorted(lines, key=lambda line: -float(f"{abs(line.contribution or 0.0):.10g}"))[:top]
    if count <= len(shown):
        return shown
    remainder = (total or 0.0) - sum(line.contribution or 0.0 for line in shown)
    return [*shown, replace(rest, others=count - len(shown), contribution=remainder)]


class Paragraphs(NamedTuple):
    """Where the rule text sets out a charge, and where it sets out the charge's weights."""

    charge: str | None
    weights: str | None


@cache
def _citations() -> dict[str, dict[str, str | list[str]]]:
    return read_yaml(CONF / "paragraphs.yaml")


def paragraphs(
    rulebook: Rulebook, method: str, component: str, risk_class: str | None = None, measure: str | None = None
) -> Paragraphs:
    """Give the most specific citation that `conf/paragraphs.yaml` has under `method`.

    Those of the rulebook's own law come before Basel's.
    """
    keys = (f"{component} {measure}", f"{component} {risk_class}", component)
    sources = (_citations().get(f"{rulebook.citations} {method}", {}), _citations()[method])
    cited = next((source[key] for source in sources for key in keys if key in source), None)
    return Paragraphs(*cited) if isinstance(cited, list) else Paragraphs(cited, cited)
