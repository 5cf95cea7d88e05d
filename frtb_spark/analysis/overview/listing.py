"""A list that is cut to fit a page, and knows how much it left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Item = TypeVar("Item")


@dataclass(frozen=True)
class Listing(Generic[Item]):
    """The first items of a list, and the count of the others."""

    shown: Sequence[Item]
    others: int = 0

    @property
    def count(self) -> int:
        """The length of the whole list."""
        return len(self.shown) + self.others


def first_of(items: Sequence[Item], most: int) -> Listing[Item]:
    """Keep at most that many items, from the start."""
    return Listing(items[:most], max(len(items) - most, 0))
