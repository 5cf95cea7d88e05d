"""The page's words and figures as text. None is markup: the templates escape them."""

import shlex
from collections.abc import Mapping

from frtb_spark.analysis.overview.tree.branch import Branch, Breakdown

LONGEST_NAME = 120  # characters
LONGEST_TEXT = 1000
APPROACH_LABELS = {"sa": "Standardised", "ssa": "Simplified", "ima": "Internal-models"}
_FIXED_LABELS = {
    "firm": "Firm",
    "direct": "Held directly",
    "unnamed": "Rows with no trade id",
    "offsets": "Offsets and all else",
    "unallocated": "Not allocated",
}


def clipped(text: str, most: int = LONGEST_NAME) -> str:
    """Cut the middle out of a long text. Names that differ often do so at the end."""
    if len(text) <= most:
        return text
    tail = most // 3
    return f"{text[: most - tail - 1]}…{text[-tail:]}"


def formatted(value: object, form: str = "") -> str:
    """Format a value, or give nothing for None."""
    return "" if value is None else format(value, form)


def counted(count: int, noun: str, more: bool = False) -> str:
    """Give a count with its noun, as in `1 desk` or `2 more business lines`."""
    plural = "es" if noun.endswith("ch") else "s"
    return f"{count:,} {'more ' * more}{noun.replace('_', ' ')}{plural * (count != 1)}"


def line_label(line: Branch) -> str:
    """Name a line of a tree."""
    if line.others:
        return counted(line.others, line.kind, more=True)
    if line.kind == "bucket":
        return f"Bucket {clipped(line.name)}" if line.name else "No bucket"
    return _FIXED_LABELS.get(line.kind) or clipped(line.name or "")


def line_note(line: Branch) -> str:
    """Say what a line is, and how many lines under it are not on the page."""
    is_node = "node" in line.question
    words = [line.kind.replace("_", " ") if is_node else clipped(line.description or "")]
    if line.unlisted:
        kind, count = line.unlisted
        words.append(f"{counted(count, kind)}, not listed")
    return " ".join(filter(None, words))


def breakdown_title(breakdown: Breakdown) -> str:
    """Say what a tree breaks down, and how."""
    figure = (
        "The day's IMCC" if breakdown.figure == "imcc" else f"{APPROACH_LABELS[breakdown.approach]} capital"
    )
    return f"{figure} by {breakdown.by}"


def flag(keyword: str, value: object) -> str:
    """Give a flag as a POSIX shell takes it. The reader fills in a value too long for the page."""
    name, text = keyword.replace("_", "-"), str(value)
    if len(text) > 2 * LONGEST_NAME:
        text = keyword.upper()
    return f"--{name}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"


def command(name: str, flags: Mapping[str, object]) -> str:
    """Give a command of `frtb`."""
    return " ".join(["frtb", name, *(flag(keyword, value) for keyword, value in flags.items())])
