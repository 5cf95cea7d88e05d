"""One trade in several messages, such as a request to confirm it and then the agreement."""

import sqlite3
import weakref
from hashlib import sha256

from frtb_spark.importers.trade_ids import TradeIds
from frtb_spark.importers.translation import Translation
from frtb_spark.importers.xml.element import Element


class Versions:
    """The latest version of each id in an import's files. It is on disk, since a book may be large."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE versions (id TEXT, version INTEGER, PRIMARY KEY (id, version))")
        weakref.finalize(self, self._database.close)

    def add(self, source_id: str, version: int) -> None:
        """Note that the files have this version of a trade."""
        self._database.execute("INSERT OR IGNORE INTO versions VALUES (?, ?)", [source_id, version])

    def refuse_superseded(self, trade: Element, source_id: str, version: int) -> None:
        """Refuse a trade of which the files have a later version, whether or not that can be booked."""
        query = "SELECT max(version) FROM versions WHERE id = ?"
        (latest,) = self._database.execute(query, [source_id]).fetchone()
        if latest is not None and latest > version:
            trade.refuse(f"'{source_id}' is superseded by its version '{latest}'")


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
