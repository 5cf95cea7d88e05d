"""What became of each trade, and the counts of it all."""

import re
from collections import Counter
from dataclasses import dataclass, field

from frtb_spark.importers.translation import Row
from frtb_spark.inputs.sources import IMPORT_RECORD

RECORD = IMPORT_RECORD
RECORD_COLUMNS = ("file", "source_id", "status", "reason", "product", "trade_id", "assumptions")
IMPORTED, REFUSED = "imported", "refused"
NO_PRODUCT = "(file)"
_MOST_KINDS = 1000  # of products, and of reasons. Text from a file must not fill memory.
_OTHERS = "(others)"
_PARTICULARS = (
    (re.compile(r"\bline \d+: "), ""),
    (re.compile(r"(?<!\w)'[^']*'(?! is not supported)"), "'...'"),
)


def _counted_as(name: str, kinds: Counter[str]) -> str:
    return name if name in kinds or len(kinds) < _MOST_KINDS else _OTHERS


@dataclass
class Outcome:
    """The counts of an import, by trades of the files."""

    met: Counter[str] = field(default_factory=Counter)  # by product
    imported: Counter[str] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)  # without their lines and quoted values
    assumptions: Counter[str] = field(default_factory=Counter)
    blanks: Counter[tuple[str, str]] = field(default_factory=Counter)  # still to fill, by input and column
    warnings: list[str] = field(default_factory=list)

    def count(self, record: Row, assumptions: list[str]) -> None:
        """Count a row of `imported.csv`."""
        product = _counted_as(str(record["product"] or NO_PRODUCT), self.met)
        self.met[product] += 1
        if record["status"] == IMPORTED:
            self.imported[product] += 1
            self.assumptions.update(assumptions)
            return
        reason = str(record["reason"])
        for pattern, general in _PARTICULARS:
            reason = pattern.sub(general, reason)
        self.reasons[_counted_as(reason, self.reasons)] += 1
