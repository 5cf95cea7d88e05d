"""The column of `legs` that lists the names behind a tranche or a basket."""

import json
from collections.abc import Mapping
from typing import NamedTuple

POOL_MEMBERS = "pool_members"


class Member(NamedTuple):
    """One name of a pool."""

    curve: str  # of its credit spread
    weight: float  # its share of the pool's notional


def write_members(members: Mapping[str, Member]) -> str:
    """Give the `pool_members` of a leg, in order of name, so that equal pools have equal texts."""
    return json.dumps(members, sort_keys=True, separators=(",", ":"))


def read_members(text: str | None) -> dict[str, Member]:
    """Give the names in a leg's `pool_members`, in the order in which `Legs.member` counts them."""
    return {name: Member(*terms) for name, terms in json.loads(text or "{}").items()}
