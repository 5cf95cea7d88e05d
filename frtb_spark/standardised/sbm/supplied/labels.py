"""What one supplied row's labels mean. Called once for each distinct set of labels, never for each row."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from frtb_spark.conventions.ratings import parse_rating
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.values import parse_choice, parse_number
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm.labels import (
    ZERO_WEIGHT,
)

T = TypeVar("T")
Points = list[tuple[str | None, float]]  # labels, with each one's share of the amount


class Labels(NamedTuple):
    """The columns of a supplied row that decide what it means."""

    risk_type: str
    currency: str | None  # the qualifier of a GIRR or FX row
    bucket: str | None
    label1: str | None
    label2: str | None
    credit_quality: str | None
    covered_bond_ind: bool | None
    tranche_thickness: float | None
    attachment: float | None
    detachment: float | None
    pool_capital: float | None
    delinquent_share: float | None
    unknown_share: float | None
    stc: bool | None
    resecuritisation: bool | None
    pool_irb_capital: float | None
    pool_type: str | None
    effective_number: float | None
    pool_lgd: float | None
    supervisory_p: float | None
    auto_or_equipment: bool | None
    pool_id: str | None
    pool_names: str | None


class Fault(Exception):
    """The reason why a row's labels cannot be read, and the column at fault."""

    def __init__(self, column: str, reason: str) -> None:
        self.column, self.reason = column, reason


@dataclass
class Meaning:
    """A row's labels in the engine's own words, split onto the regulatory grid."""

    bucket: str | None = None
    sub_bucket: str | None = None
    label1: Points = field(default_factory=lambda: [(None, 1.0)])
    label2: Points = field(default_factory=lambda: [(None, 1.0)])
    credit_quality: str | None = None
    warnings: list[tuple[str, str]] = field(default_factory=list)  # column, reason


class LabelReader:
    """What the readers of each component share: one row's labels, and the meaning found so far."""

    def __init__(self, labels: Labels, rulebook: Rulebook, settings: Settings) -> None:
        assert rulebook.sbm
        self.row = labels
        self.rules = rulebook.sbm
        self.tranche_rules = rulebook.securitisation
        self.settings = settings
        self.meaning = Meaning()

    def parse(self, column: str, parser: Callable[[str], T]) -> T:
        """Read a column with `parser`, or raise `Fault` if it is blank or the parser refuses it."""
        text = getattr(self.row, "currency" if column == "qualifier" else column)
        if text is None:
            raise Fault(column, f"is blank, and {self.row.risk_type} needs it")
        try:
            return parser(text)
        except ValueError as error:
            raise Fault(column, str(error)) from None

    def warn(self, column: str, reason: str) -> None:
        """Note a doubt that does not refuse the row."""
        self.meaning.warnings.append((column, reason))

    def choice(self, column: str, values: tuple[str, ...]) -> str:
        """Read a column as one of `values`."""
        return self.parse(column, lambda text: parse_choice(text, values))

    def number(self, column: str) -> float:
        """Read a column as a number."""
        return self.parse(column, parse_number)

    def quality(self) -> str:
        """Read `credit_quality` as a rating, or as the mark of a zero weight."""
        return self.parse(
            "credit_quality", lambda text: ZERO_WEIGHT if text.upper() == ZERO_WEIGHT else parse_rating(text)
        )
