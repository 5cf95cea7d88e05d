"""A `trade_id` for each booking, unique though the files' own ids repeat."""

import sqlite3

from frtb_spark.importers.translation import Translation


class TradeIds:
    """The ids given so far. They are kept on disk, in a temporary database, since a book may be large."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE ids (id TEXT PRIMARY KEY, uses INTEGER) WITHOUT ROWID")

    def close(self) -> None:
        """Delete the database."""
        self._database.close()

    def _uses(self, name: str) -> int:
        """Count one more use of an id, and give the count."""
        self._database.execute(
            "INSERT INTO ids VALUES (?, 1) ON CONFLICT (id) DO UPDATE SET uses = uses + 1", [name]
        )
        return int(self._database.execute("SELECT uses FROM ids WHERE id = ?", [name]).fetchone()[0])

    def unique(self, wanted: str) -> str:
        """Give the id itself the first time, and then with `#2`, `#3` and so on."""
        uses = self._uses(wanted)
        return wanted if uses == 1 else self.unique(f"{wanted}#{uses}")

    def of_bookings(self, trade_id: str, translation: Translation) -> list[str]:
        """Give a lone booking its trade's id, and each of several that id with its part."""
        if len(translation.bookings) == 1:
            return [trade_id]
        parts = (booking.part for booking in translation.bookings)
        return [self.unique(f"{trade_id}/{part or place}") for place, part in enumerate(parts, 1)]
