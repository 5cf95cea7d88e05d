"""The lines of a tree. Those under a line add up to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

_ROUNDING = 1e-9  # of the figures summed


@dataclass(frozen=True)
class Branch:
    """One line, with the lines under it. A figure that does not apply is None.

    `kind` is a node's level, or `direct` (a node's rows that are in none of its children), `class`, `bucket`,
    `trade`, `unnamed` (rows with no trade id), `offsets` or `unallocated`.
    """

    kind: str
    name: str | None = None
    contribution: float | None = None  # to the top of the tree; a hedge's is negative
    stand_alone: float | None = None
    description: str | None = None
    others: int | None = None  # how many smaller lines of its kind this one sums
    # What narrows `explain` to this line, beyond what narrows it to the line above, by keyword.
    question: Mapping[str, str] = field(default_factory=dict)
    children: Sequence["Branch"] = ()
    # The kind and the count of the lines under it, if none of them fits on the page.
    unlisted: tuple[str, int] | None = None

    def lines(self) -> Iterator["Branch"]:
        """Give this line and every line under it, depth first."""
        yield self
        for child in self.children:
            yield from child.lines()


@dataclass(frozen=True)
class Breakdown:
    """One way of breaking down a figure of the firm's."""

    approach: str
    figure: str  # `capital`, or `imcc`
    by: str  # `organisation`, or `class`
    root: Branch

    @property
    def is_allocated(self) -> bool:
        """Whether its contributions add up. If it has none, its stand-alone figures do, with offsets."""
        return self.root.contribution is not None


def remainder(whole: float, parts: Sequence[float | None]) -> float:
    """Give what the parts leave of the whole, or zero if that is only rounding."""
    amounts = [part or 0.0 for part in parts]
    left = whole - sum(amounts)
    return left if abs(left) > _ROUNDING * (abs(whole) + sum(map(abs, amounts))) else 0.0


def with_offsets(whole: float, branches: list[Branch]) -> list[Branch]:
    """Add the line that makes stand-alone figures add up to the whole, unless they do."""
    offsets = remainder(whole, [branch.stand_alone for branch in branches])
    return [*branches, Branch("offsets", stand_alone=offsets)] if branches and offsets else branches
