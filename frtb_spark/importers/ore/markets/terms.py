"""Small readers that the products of every market share."""

from frtb_spark.importers.xml.element import Element


def positive(element: Element) -> float:
    """Read an amount whose sign is given elsewhere."""
    if element.number <= 0:
        element.refuse(f"'{element.text}' is not above zero")
    return element.number


def number_or(holder: Element, path: str, default: float) -> float:
    """Read a number that may be absent."""
    return found.number if (found := holder.find(path)) else default


def allow_only(holder: Element, **allowed: bool | float | tuple[str, ...]) -> None:
    """Refuse each named child, if it is there, unless it has the given value or one of the given codes."""
    for name, value in allowed.items():
        if not (found := holder.find(name)):
            continue
        if isinstance(value, tuple):
            found.choice(dict.fromkeys(value))
        elif (found.boolean if isinstance(value, bool) else found.number) != value:
            found.refuse(f"'{found.text}' is not supported")


def one_value(holder: Element, path: str) -> float:
    """Read a list of numbers, such as a leg's notionals, that must not change over the trade's life."""
    first = holder.get(path)
    for each in holder.find_all(path):
        if each.number != first.number:
            each.refuse("changes over the life of the trade")
    return first.number


def legs_of_types(
    holder: Element, first: tuple[str, ...], second: tuple[str, ...]
) -> tuple[Element, Element]:
    """Give a swap's two legs, one of each kind, which go opposite ways in one currency."""
    legs = sorted(holder.find_all("LegData"), key=lambda leg: leg.get("LegType").text not in first)
    types = [leg.get("LegType").text for leg in legs]
    if len(legs) != 2 or types[0] not in first or types[1] not in second:
        holder.refuse(f"does not have just one {' or '.join(first)} leg and one {' or '.join(second)} leg")
    if legs[0].get("Payer").boolean == legs[1].get("Payer").boolean:
        holder.refuse("has two legs that go the same way")
    if legs[0].get("Currency").text != legs[1].get("Currency").text:
        holder.refuse("has legs in two currencies")
    return legs[0], legs[1]
