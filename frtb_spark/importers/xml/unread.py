"""Refusing a trade for anything in it that was neither read nor listed as safe to pass over."""

from functools import cache

from frtb_spark.common.resources import CONF, read_yaml, yaml_names
from frtb_spark.importers.xml.element import Element


@cache
def passed_over(form: str) -> frozenset[str]:
    """Give the entries of conf/importing/FORM, whose files list them under the reason why each is safe.

    An entry is `name`, `parent/name`, `grandparent/parent/name`, `@attribute` or `name/@attribute`.
    """
    folder = CONF / "importing" / form
    lists = (read_yaml(folder / f"{name}.yaml") for name in yaml_names(folder))
    return frozenset(entry for by_reason in lists for entries in by_reason.values() for entry in entries)


def _is_listed(element: Element, listed: frozenset[str]) -> bool:
    path, above = element.name, element.parent
    for _ in range(3):
        if path in listed:
            return True
        if above is None:
            break
        path, above = f"{above.name}/{path}", above.parent
    return False


def refuse_unread(element: Element, listed: frozenset[str]) -> None:
    """Refuse for the first element, text or attribute that nobody has read, and that is not listed."""
    if _is_listed(element, listed):
        return
    has_unread_text = element.raw_text and "" in element.unread_parts
    # A holder that nobody looked in is still safe if all that it holds is listed.
    if has_unread_text or not (element.is_seen or element.children):
        _refuse(element)
    for name in sorted(element.unread_parts - {""}):
        is_listed = f"@{name}" in listed or f"{element.name}/@{name}" in listed
        # In FpML a scheme only says whose list a code is from.
        if element.attributes[name].strip() and not (is_listed or name.endswith("Scheme")):
            element.refuse(f"has the attribute {name}, which is not understood")
    for child in element.children:
        refuse_unread(child, listed)


def _refuse(element: Element) -> None:
    """Name the largest part that was never seen, since that is the term which a person would look for."""
    while element.parent and not element.parent.is_seen:
        element = element.parent
    siblings = element.parent.children if element.parent else []
    if not element.is_seen and any(each.name == element.name and each.is_seen for each in siblings):
        element.refuse("is repeated, where only one can be read")
    element.refuse("is not understood")
