"""What the translator of an FpML product works on."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from frtb_spark.importers.translation import Translation
from frtb_spark.importers.xml.element import Element


@dataclass(frozen=True)
class FpmlTrade:
    """A `trade` element, its product, what is needed to read them, and the translation to fill."""

    element: Element
    product: Element
    bank: str  # the `id` of the bank's `party` element
    as_of: date
    translation: Translation

    @cached_property
    def _by_id(self) -> dict[str, Element]:
        return {each.attributes["id"]: each for each in self.element.descendants() if "id" in each.attributes}

    def follow(self, reference: Element) -> Element:
        """Give the element of this trade to which a reference points."""
        target = reference.seen().attribute("href") or ""
        return self._by_id.get(target) or reference.refuse(f"points to '{target}', which is not in the trade")

    def sign(self, holder: Element, gainer: str = "receiver", loser: str = "payer") -> int:
        """Give 1 if the bank is the `gainer` of `holder`, such as its receiver or buyer, and else -1."""
        sides = [holder.get(f"{role}PartyReference").attribute("href") for role in (gainer, loser)]
        if sides.count(self.bank) != 1:
            holder.refuse(f"does not have the bank as just one of its {gainer} and its {loser}")
        return 1 if sides[0] == self.bank else -1


Translator = Callable[[FpmlTrade], None]
