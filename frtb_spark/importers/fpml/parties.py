"""Which of a document's parties is the bank, and what a trade's header says from its side."""

import re

from frtb_spark.importers.xml.element import Element

FIRST = "first"
_DESK_ROLES = ("tradingdesk", "desk")


def _texts(holder: Element, path: str) -> list[str]:
    return [each.raw_text for each in holder.find_all(path) if each.raw_text]


def _href(holder: Element, name: str) -> str | None:
    return reference.attributes.get("href") if (reference := holder.peek(name)) else None


class Bank:
    """The `party` elements of one document that are the bank. The others are not kept."""

    def __init__(self, wanted: str) -> None:
        self.wanted = wanted
        self.ids: set[str] = set()
        self._unit_names: dict[str, str] = {}
        self._has_met_a_party = False

    def consider(self, party: Element) -> None:
        """Keep a party if it is the one wanted: by its place, `id`, `partyId` or `partyName`."""
        names = [party.attributes.get("id", ""), *_texts(party, "partyId"), *_texts(party, "partyName")]
        is_named = self.wanted.strip().casefold() in (name.casefold() for name in names)
        is_wanted = not self._has_met_a_party if self.wanted == FIRST else is_named
        self._has_met_a_party = True
        if is_wanted and "id" in party.attributes:
            self.ids.add(party.attributes["id"])
            for unit in party.find_all("businessUnit"):
                for name in (_texts(unit, "name") + _texts(unit, "businessUnitId"))[:1]:
                    self._unit_names[unit.attributes.get("id", "")] = name

    def id_in(self, product: Element) -> str:
        """Give the `id` by which a product refers to the bank."""
        found = {each.attributes.get("href", "") for each in product.descendants()} & self.ids
        if not found:
            product.refuse(f"does not have the party '{self.wanted}' on either side")
        if len(found) > 1:
            product.refuse(f"has several parties that are '{self.wanted}': name one by its id")
        return found.pop()

    def _own(self, trade: Element, name: str) -> list[Element]:
        header = trade.peek("tradeHeader")
        held = header.children if header else []
        return [each for each in held if each.name == name and _href(each, "partyReference") in self.ids]

    def _id_element(self, trade: Element) -> Element | None:
        for holder in (*self._own(trade, "partyTradeIdentifier"), trade.peek("tradeHeader")):
            for each in holder.descendants() if holder else ():
                is_of_this_trade = each.parent and each.parent.name in (
                    "partyTradeIdentifier",
                    "versionedTradeId",
                )
                if each.name == "tradeId" and each.raw_text and is_of_this_trade:
                    return each
        return None

    def trade_id(self, trade: Element) -> str:
        """Give the bank's own id of a trade, or else the first that anyone has."""
        return found.raw_text if (found := self._id_element(trade)) else ""

    def version(self, trade: Element) -> int | None:
        """Give the version that goes with a trade's id, if it has one that is a whole number."""
        found = self._id_element(trade)
        stated = found.parent.peek("version") if found and found.parent else None
        return int(stated.raw_text) if stated and re.fullmatch("[0-9]{1,18}", stated.raw_text) else None

    def desk(self, trade: Element) -> str | None:
        """Give the bank's trading desk, if the header names it."""
        for information in self._own(trade, "partyTradeInformation"):
            for unit in information.find_all("relatedBusinessUnit"):
                if any(role.lower() in _DESK_ROLES for role in _texts(unit, "role")):
                    return self._unit_names.get(_href(unit, "businessUnitReference") or "")
            for name in _texts(information, "unit"):
                return name
        return None
