"""One trade in several messages, such as a request to confirm it and then the agreement."""

import weakref
from hashlib import sha256

from frtb_spark.importers.trade_ids import TradeIds
from frtb_spark.importers.translation import Translation
from frtb_spark.importers.xml.element import Element


class Repeats:
    """The trades that an import has booked so far."""

    def __init__(self) -> None:
        self._met = TradeIds()
        weakref.finalize(self, self._met.close)

    def _is_new(self, *parts: object) -> bool:
        key = sha256(repr(parts).encode()).hexdigest()
        return self._met.unique(key) == key

    def objection(self, trade: Element, source_id: str, translation: Translation) -> str:
        """Say why a trade must not be booked again. It is blank if the trade may be booked."""
        place = f"line {trade.line}: trade '{source_id}'"
        has_new_id = self._is_new(source_id)
        if not self._is_new(source_id, translation.bookings):
            return f"{place} is booked already, with the same terms"
        if has_new_id:
            return ""
        if trade.has("tradeHeader/partyTradeIdentifier/versionedTradeId"):
            return f"{place} is booked already, in another version: import only the latest"
        # Systems reuse ids, so other terms may well be another trade.
        translation.assume(
            "An earlier trade with the same id and other terms is another trade: both are booked."
        )
        return ""
