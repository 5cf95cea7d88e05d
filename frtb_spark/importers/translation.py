"""What each importer is given, and what it makes of one trade."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from frtb_spark.common.errors import InputError
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.importers.xml.element import Element, Refusal
from frtb_spark.importers.xml.unread import passed_over, refuse_unread

Cell = str | float | int | bool | date | None  # None is a blank.
Row = dict[str, Cell]  # by the columns of one of our inputs
TRAITS = "traits"


@dataclass(frozen=True)
class Request:
    """What the user said besides the files."""

    as_of: date
    references: tuple[Path, ...] = ()
    party: str | None = None  # the bank, in a document that shows both sides


@dataclass
class Booking:
    """A row of `trades`, with its rows of other inputs. None has a `trade_id` or a `desk` yet."""

    terms: Row
    legs: list[Row] = field(default_factory=list)
    steps: list[Row] = field(default_factory=list)
    cash_flows: list[Row] = field(default_factory=list)
    part: str = ""  # Where a trade takes several bookings, this tells them apart, as `cap` and `floor` do.


@dataclass
class Translation:
    """One trade in our columns. An importer fills it as it reads."""

    bookings: list[Booking] = field(default_factory=list)
    # What the file says of things that trades share, by input: `issuers`, `constituents`, `tranches` and
    # `risk_factors`. A row has its input's key, or a series' `kind` and `name`, and only what is known.
    # What no input has a column for is under `TRAITS`.
    facts: dict[str, list[Row]] = field(default_factory=dict)
    # What the file does not say and we took as usual, or what we approximate. The user is shown each.
    assumptions: list[str] = field(default_factory=list)

    def state(self, table: str, **cells: Cell) -> None:
        """Record a fact of reference data."""
        self.facts.setdefault(table, []).append(cells)

    def state_trait(self, name: str, trait: str, value: str) -> None:
        """Record what all trades on one price must agree on, such as its unit, though no input holds it."""
        self.state(TRAITS, name=name, trait=trait, value=value)

    def assume(self, sentence: str) -> None:
        """Record an assumption, once. It holds no name or figure of the trade, so that like ones add up."""
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)


@dataclass(frozen=True)
class SourceTrade:
    """A trade that was met in a file: its translation, or the reason why there is none."""

    source_id: str
    product: str  # in the file's own words
    line: int
    desk: str | None
    translation: Translation | None
    reason: str = ""


def reason_for(error: Exception) -> str:
    """Word any error as the reason for a refusal, so that one odd trade cannot end an import."""
    if isinstance(error, Refusal | InputError | UnreadableFile):
        return str(error)
    return f"the importer failed unexpectedly: {type(error).__name__}: {error}"


def translate_whole(
    trade: Element, form: str, fill: Callable[[Translation], None]
) -> tuple[Translation | None, str]:
    """Give a trade's translation, or else the reason for which it is refused."""
    translation = Translation()
    try:
        fill(translation)
        refuse_unread(trade.seen(), passed_over(form))
    except Refusal as refusal:
        return None, str(refusal)
    except Exception as error:
        return None, f"line {trade.line}: {reason_for(error)}"
    return translation, ""
