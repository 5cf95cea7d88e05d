"""Trees of contributions: a figure of the firm's through its nodes to class, bucket and trade."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from frtb_spark.analysis.overview.tree.branch import Branch, remainder
from frtb_spark.analysis.overview.tree.holdings import class_branches
from frtb_spark.analysis.overview.tree.outline import (
    DIRECT,
    NodeKey,
    Place,
    ancestry,
    node_line,
    outline_of,
    parents_in,
)
from frtb_spark.analysis.overview.tree.sources import Book, Source, contributions_by_book
from frtb_spark.inputs.tree.nodes import FIRM, Tree
from frtb_spark.lake.published import PublishedRun


def _firm_line(whole: float, parts: list[Branch]) -> Branch:
    """Give the top line. Whatever of the published figure is on no row has a line of its own."""
    left = remainder(whole, [part.contribution for part in parts])
    unallocated = [Branch("unallocated", contribution=left)] if left else []
    return Branch(FIRM, contribution=whole, stand_alone=whole, children=[*parts, *unallocated])


@dataclass(frozen=True)
class _Organisation:
    """The firm's nodes, with the contributions of their books."""

    tree: Tree
    books: Mapping[Book, float]
    stand_alone: Mapping[NodeKey, float]

    @cached_property
    def _placed(self) -> tuple[dict[NodeKey, NodeKey], dict[Book, NodeKey]]:
        """Give each node's parent and each book's node. A book beside a node's children is given its own."""
        parents, leaves = parents_in(self.tree), {}
        have_children = set(parents.values())
        for book in self.books:
            leaves[book] = key = self.tree.holder(book.desk or None, book.portfolio or None).key
            if key in have_children:
                leaves[book] = (DIRECT, ":".join(key))
                parents[leaves[book]] = key
        return parents, leaves

    @cached_property
    def contributions(self) -> dict[NodeKey, float]:
        """The sum of each node's books. A node with no risk has zero."""
        parents, leaves = self._placed
        sums = dict.fromkeys([(FIRM, FIRM), *parents], 0.0)
        for book, amount in self.books.items():
            for key in ancestry(leaves[book], parents):
                sums[key] += amount
        return sums

    @cached_property
    def outline(self) -> Place:
        """The listed nodes. One that the rest of the firm hedges is still large if it is so on its own."""
        sizes = {key: max(abs(x), self.stand_alone.get(key, 0.0)) for key, x in self.contributions.items()}
        return outline_of(self._placed[0], sizes)

    @cached_property
    def holder_numbers(self) -> dict[NodeKey, int]:
        """A number for each listed node, which holds the books that are in none of its listed children."""
        return {place.key: number for number, place in enumerate(self.outline.places())}

    def holders(self) -> dict[Book, int]:
        """Give each book the number of the lowest listed node that it is in."""
        (parents, leaves), numbers = self._placed, self.holder_numbers
        return {
            book: next(numbers[key] for key in ancestry(leaf, parents) if key in numbers)
            for book, leaf in leaves.items()
        }

    def lines_under(self, place: Place, classes: Mapping[int, list[Branch]]) -> list[Branch]:
        """Give a node's listed children, then its classes; or one line that opens on the others' classes."""
        own_classes = classes[self.holder_numbers[place.key]]
        if not place.children and not place.left_out:
            return own_classes
        lines = [
            replace(
                node_line(child.key, self.tree),
                contribution=self.contributions[child.key],
                stand_alone=self.stand_alone.get(child.key),
                children=self.lines_under(child, classes),
            )
            for child in place.children
        ]
        lines.sort(key=lambda line: -round(abs(line.contribution or 0.0), 6))
        if place.left_out:
            others = sum(self.contributions[key] for key in place.left_out)
            rest = Branch(place.kind_left_out, contribution=others, others=len(place.left_out))
            lines.append(replace(rest, children=own_classes))
        return lines


def by_organisation(
    run: PublishedRun, source: Source, tree: Tree, stand_alone: Mapping[NodeKey, float]
) -> Branch | None:
    """Break the firm's figure down by node, and then by class; or give None if the source has no rows."""
    if not (books := contributions_by_book(run, source)):
        return None
    organisation = _Organisation(tree, books, stand_alone)
    classes = defaultdict(list, class_branches(run, source, organisation.holders()))
    return _firm_line(stand_alone[FIRM, FIRM], organisation.lines_under(organisation.outline, classes))


def by_class(run: PublishedRun, source: Source, whole: float) -> Branch:
    """Break the firm's figure down by class, whichever desk has the trades."""
    return _firm_line(whole, class_branches(run, source).get(0, []))
