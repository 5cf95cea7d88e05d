"""Warnings of names that may stand for two things, and of things that may have two names."""

import json
from collections import defaultdict

from frtb_spark.importers.shared_rows import SharedRows


def namesake_warnings(shared: SharedRows) -> list[str]:
    """Warn of issuers that have one name and several ids, as where only some files give an entity's id."""
    ids_by_name = defaultdict(list)
    for row in shared.rows("issuers"):
        name = str(row.get("name") or row["issuer_id"])
        ids_by_name[" ".join(name.casefold().split())].append(row["issuer_id"])
    namesakes = [ids for ids in ids_by_name.values() if len(ids) > 1]
    if not namesakes:
        return []
    return [
        f"{len(namesakes):,} name(s) each belong to several issuers, such as {namesakes[0][0]!r} and "
        f"{namesakes[0][1]!r}, which do not net: if they are one, give them one id in the files"
    ]


def trait_notes(shared: SharedRows) -> set[str]:
    """Give the traits of the book's prices as texts, for a later import to compare."""
    return {json.dumps([*key, value]) for key, value in shared.traits.items()}


def changed_trait_warnings(shared: SharedRows, notes: set[str]) -> list[str]:
    """Warn of prices that an earlier import took otherwise, since the user's history of each stays."""
    return [
        f"'{name}' has the {trait} '{now}', and an earlier import gave it '{before}': check that its prices "
        "in the market are the ones now meant"
        for name, trait, before in map(json.loads, sorted(notes))
        if (now := shared.traits.get((name, trait), before)) != before
    ]
