"""Choosing which nodes of the firm a page has room for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from frtb_spark.analysis.overview.tree.branch import Branch
from frtb_spark.inputs.tree.nodes import FIRM, Tree

MOST_NODES = 250
MOST_CHILDREN = 100
MOST_LEVELS = 12
DIRECT = "direct"  # the level of what a node holds itself, beside its children
NodeKey = tuple[str, str]  # a node's level and name


@dataclass
class Place:
    """A listed node, with its listed children, the largest first, and those that there is no room for."""

    key: NodeKey
    children: list["Place"] = field(default_factory=list)
    left_out: list[NodeKey] = field(default_factory=list)

    def places(self) -> Iterator["Place"]:
        """Give this place and every one under it."""
        yield self
        for child in self.children:
            yield from child.places()

    @property
    def kind_left_out(self) -> str:
        """The level of the children that are left out, or `node` if they have several."""
        levels = {level for level, _ in self.left_out}
        return levels.pop() if len(levels) == 1 else "node"


def parents_in(tree: Tree) -> dict[NodeKey, NodeKey]:
    """Give the parent of each node below the firm."""
    return {node.key: parent.key for node in tree.nodes if (parent := tree.parent(node))}


def node_line(key: NodeKey, tree: Tree) -> Branch:
    """Give a node's line with no figures, and the shortest name by which `explain` knows the node."""
    level, name = key
    if level in (FIRM, DIRECT):
        return Branch(level)
    is_unique = [node.key for node in tree.named(name)] == [key]
    return Branch(level, name, question={"node": name if is_unique else f"{level}:{name}"})


def ancestry(key: NodeKey, parents: Mapping[NodeKey, NodeKey]) -> Iterator[NodeKey]:
    """Give a node, then each node above it."""
    yield key
    while key in parents:
        key = parents[key]
        yield key


def outline_of(parents: Mapping[NodeKey, NodeKey], sizes: Mapping[NodeKey, float]) -> Place:
    """List the nodes level by level, the largest of each level first, until there is no more room."""
    children = defaultdict(list)
    for key, parent in parents.items():
        children[parent].append(key)
    root = Place((FIRM, FIRM))
    level, room = [root], MOST_NODES
    for depth in range(MOST_LEVELS + 1):
        candidates = [(key, place) for place in level for key in children[place.key]]
        candidates.sort(key=lambda pair: (-round(sizes.get(pair[0], 0.0), 6), pair[0]))
        level = []
        for key, place in candidates:
            if room and depth < MOST_LEVELS and len(place.children) < MOST_CHILDREN:
                place.children.append(Place(key))
                level.append(place.children[-1])
                room -= 1
            else:
                place.left_out.append(key)
    return root
