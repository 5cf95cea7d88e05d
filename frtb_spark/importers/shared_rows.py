"""The rows that trades share: desks, issuers, indices, tranches and series, with blanks for the user."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from frtb_spark.common.declarations import declaration
from frtb_spark.conventions.currencies import METALS, parse_currency, unit_of
from frtb_spark.importers.translation import TRAITS, Cell, Row
from frtb_spark.importers.xml.element import Refusal
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.kinds import KINDS

HUB = "USD"  # Every FX rate is against it, so any currency of the catalogue can be the reporting one.
Key = tuple[Cell, ...]
# The first kind of each family is its plainest, which needs no tenor.
_KIND_OF_FAMILY = {kind.family: name for name, kind in reversed(KINDS.items())}
_LABELS = ("name",)  # Files may word these differently and mean the same thing.


def key_of(table: str, row: Row) -> Key:
    """Give what makes a row the same as another. All the series of one curve count as one."""
    if table != "risk_factors":
        return tuple(row.get(name) for name in declaration(table).key)
    family, name = KINDS[str(row["kind"])].family, str(row["name"])
    # A surface serves its pair in either order.
    return family, "".join(sorted([name[:3], name[3:]])) if family == "fx_volatility" else name


def series_row(curve: CurveKey, currency: str | None = None) -> Row:
    """Give the row of `risk_factors` for a flat curve. It has `currency` only if its kind needs one."""
    family, name = curve
    kind = _KIND_OF_FAMILY[family]
    if family == "fx":
        return {"kind": kind, "name": name, "currency": HUB, "quote": "direct"}
    row: Row = {"kind": kind, "name": name}
    return row | {"currency": currency} if "currency" in KINDS[kind].needs else row


def agrees(column: str, cell: Cell, other: Cell) -> bool:
    """Say whether two cells mean the same. A price in pence serves a trade in pounds, and the reverse."""
    if column == "currency":
        return unit_of(str(cell)).currency == unit_of(str(other)).currency
    return cell == other


def _with_blanks(table: str, row: Row) -> Row:
    """Give a row a blank in each column that a run needs of it."""
    blanks: Row = dict.fromkeys(key for key, column in declaration(table).columns.items() if column.required)
    if table == "risk_factors":
        kind, name = str(row["kind"]), str(row["name"])
        blanks |= dict.fromkeys(KINDS[kind].needs)
        pair = name + HUB if kind == "fx_rate" else name
        blanks |= {"factor_id": f"{kind}:{pair}", "unit": "decimal"}
        if kind == "commodity_price":
            blanks["commodity_group"] = METALS.get(name)
    return row | {name: cell for name, cell in blanks.items() if row.get(name) is None}


@dataclass
class SharedRows:
    """Rows of reference data, by input and key. A column whose cell is None is for the user to fill."""

    tables: dict[str, dict[Key, Row]] = field(default_factory=lambda: defaultdict(dict))
    # By index: its weights. They are kept whole, since half of one list and half of another is no index.
    members: dict[Cell, dict[Cell, Cell]] = field(default_factory=dict)
    # By a price's name and a trait of it, such as its unit. Trades that differ on one cannot share the price.
    traits: dict[Key, Cell] = field(default_factory=dict)

    def rows(self, table: str) -> list[Row]:
        """Give the rows of an input."""
        if table == "constituents":
            return [
                {"index_id": index, "issuer_id": name, "weight": weight}
                for index, weights in self.members.items()
                for name, weight in weights.items()
            ]
        return list(self.tables[table].values())

    def need(self, table: str, row: Row) -> None:
        """Add a row, or fill the blanks of one that is there."""
        kept = self.tables[table].setdefault(key_of(table, row), _with_blanks(table, row))
        kept |= {name: cell for name, cell in row.items() if kept.get(name) is None}

    def add(self, other: "SharedRows") -> None:
        """Add all the rows of `other`."""
        for table, rows in other.tables.items():
            for row in rows.values():
                self.need(table, dict(row))
        for index, weights in other.members.items():
            self.members.setdefault(index, weights)
        self.traits |= other.traits

    def keep_trait(self, key: Key, value: Cell) -> None:
        """Add a trait, unless it contradicts one that is there."""
        self._refuse_other_trait(key, value)
        self.traits[key] = value

    def _refuse_other_trait(self, key: Key, value: Cell) -> None:
        if (before := self.traits.get(key, value)) != value:
            name, trait = key
            raise Refusal(
                f"'{name}' has the {trait} '{value}', and was given '{before}' before: one price cannot "
                "serve both, so give each an id of its own"
            )

    def complete_from(self, earlier: "SharedRows") -> None:
        """Take what earlier trades have said of these rows, and of the names in these indices."""
        pools = {row.get("pool_id") for row in self._completed("tranches", earlier)}
        for index in pools | {name for (name,) in self.tables["issuers"]}:
            if (index,) in earlier.tables["issuers"]:
                self.need("issuers", {"issuer_id": index})
            if index in earlier.members:
                self.members.setdefault(index, earlier.members[index])
        for name in (name for weights in self.members.values() for name in weights):
            self.need("issuers", {"issuer_id": name})
        self._completed("issuers", earlier)
        self._completed("risk_factors", earlier)

    def _completed(self, table: str, earlier: "SharedRows") -> list[Row]:
        for key in self.tables[table].keys() & earlier.tables[table].keys():
            known = {name: cell for name, cell in earlier.tables[table][key].items() if cell is not None}
            self.tables[table][key] |= known
        return self.rows(table)

    def refuse_conflicts(self, stated: "SharedRows") -> None:
        """Refuse a trade that says of a shared thing something else than an earlier trade has said."""
        for table, rows in stated.tables.items():
            for key in rows.keys() & self.tables[table].keys():
                for column, cell in rows[key].items():
                    before = self.tables[table][key].get(column)
                    if (
                        column not in _LABELS
                        and None not in (cell, before)
                        and not agrees(column, cell, before)
                    ):
                        raise Refusal(
                            f"in {table}, '{key[-1]}' has the {column} '{cell}', and an earlier trade gave "
                            f"it '{before}'"
                        )
        for index, weights in stated.members.items():
            if self.members.get(index, weights) != weights:
                raise Refusal(f"an earlier trade gave '{index}' other constituents or weights")
        for key, value in stated.traits.items():
            self._refuse_other_trait(key, value)


def _as_stored(row: Row) -> Row:
    """Give a row without its blanks, and with its currency spelt as `unit_of` needs it."""
    stored: Row = {name: cell for name, cell in row.items() if cell is not None}
    if "currency" in stored:
        with suppress(ValueError):  # The trial words the fault of a code that is no currency.
            stored["currency"] = parse_currency(str(stored["currency"]))
    return stored


def stated_rows(facts: dict[str, list[Row]]) -> SharedRows:
    """Give what one trade states."""
    stated = SharedRows()
    for table, rows in facts.items():
        for row in rows:
            if table == "constituents":
                weights = stated.members.setdefault(row["index_id"], {})
                if weights.setdefault(row["issuer_id"], row["weight"]) != row["weight"]:
                    raise Refusal(f"'{row['index_id']}' has two weights for '{row['issuer_id']}'")
                stated.need("issuers", {"issuer_id": row["index_id"], "sector": "index"})
            elif table == TRAITS:
                stated.keep_trait((row["name"], row["trait"]), row["value"])
            else:
                stated.need(table, _as_stored(row))
    return stated
