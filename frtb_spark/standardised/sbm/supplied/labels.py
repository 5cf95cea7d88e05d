"""What one supplied row's labels mean. Called once for each distinct set of labels, never for each row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from frtb_spark.conventions.currencies import METALS, curve_label, rate_bucket, unit_of, why_unknown
from frtb_spark.conventions.ratings import UNRATED, parse_rating
from frtb_spark.conventions.tenors import spread_on_grid
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.values import parse_choice, parse_number, parse_tenor
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm.labels import (
    BASIS,
    CROSS,
    DEFAULT_BUCKETS,
    DOWN,
    INFLATION,
    RISK_TYPES,
    SENIORITIES,
    UP,
    ZERO_WEIGHT,
    pair_label,
    tenor_label,
)
from frtb_spark.standardised.securitisation import sec_erba, sec_sa

T = TypeVar("T")
Points = list[tuple[str | None, float]]  # labels, with each one's share of the amount
_SHORT_TERM = re.compile(r"(?:A-|P-|F)([123])\+?")
_UNTRANCHED = ("INDEX", "SINGLE-NAME")


class Labels(NamedTuple):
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


class Fault(Exception):
    def __init__(self, column: str, reason: str) -> None:
        self.column, self.reason = column, reason


@dataclass
class Meaning:
    bucket: str | None = None
    label1: Points = field(default_factory=lambda: [(None, 1.0)])
    label2: Points = field(default_factory=lambda: [(None, 1.0)])
    credit_quality: str | None = None
    warnings: list[tuple[str, str]] = field(default_factory=list)  # column, reason


def _currencies_in(qualifier: str) -> list[str]:
    """The currencies of a code or a pair, or none if it is neither. A risk in pence is one in pounds."""
    letters = re.sub(r"[/\s_-]", "", qualifier.upper())
    if not re.fullmatch("([A-Z]{3}){1,2}", letters):
        return []
    codes = [unit_of(code).currency for code in re.findall("...", letters)]
    if not METALS.keys().isdisjoint(codes):
        raise ValueError(
            "names a metal, which is a commodity and no currency (MAR21.82): supply it as COMM_DELTA, "
            "COMM_VEGA or COMM_CURV, in the bucket of precious metals (7)"
        )
    return codes


class Reader:
    def __init__(self, labels: Labels, rulebook: Rulebook, settings: Settings) -> None:
        assert rulebook.sbm and rulebook.securitisation
        self.row, self.rules, self.tranches, self.settings = (
            labels,
            rulebook.sbm,
            rulebook.securitisation,
            settings,
        )
        self.meaning = Meaning()

    def _read(self, column: str, parse: Callable[[str], T]) -> T:
        text = getattr(self.row, "currency" if column == "qualifier" else column)
        if text is None:
            raise Fault(column, f"is blank, and {self.row.risk_type} needs it")
        try:
            return parse(text)
        except ValueError as error:
            raise Fault(column, str(error)) from None

    def _warn(self, column: str, reason: str) -> None:
        self.meaning.warnings.append((column, reason))

    def _choice(self, column: str, values: tuple[str, ...]) -> str:
        return self._read(column, lambda text: parse_choice(text, values))

    def _number(self, column: str) -> float:
        return self._read(column, parse_number)

    def _on_grid(self, column: str, grid: Sequence[float], *flat: str) -> Points:
        if (text := (getattr(self.row, column) or "").upper()) in flat:
            return [(text, 1.0)]
        years = self._read(column, parse_tenor)
        if years not in grid:
            self._warn(column, "is off the regulatory grid, and was split linearly onto it")
        _, points, shares = spread_on_grid(np.array([years]), grid)
        return [(tenor_label(grid[point]), share) for point, share in zip(points, shares, strict=True)]

    def _currency_bucket(self, risk_class: str, measure: str) -> str:
        codes = self._read("qualifier", _currencies_in)
        if doubt := why_unknown(*codes):
            self._warn("qualifier", doubt)
        if (risk_class, measure) == ("fx", "vega"):
            if len(codes) != 2 or codes[0] == codes[1]:
                raise Fault("qualifier", "is not a pair of currencies, such as USDEUR")
            return pair_label(*codes)
        if len(codes) != 1:
            raise Fault("qualifier", "is not a currency code")
        code = codes[0]
        if risk_class == "girr":
            return rate_bucket(code, self.settings.reporting_currency)
        may_be_home = measure == "curvature" and self.rules.fx.divide_curvature == "all"
        if code == self.settings.reporting_currency and not may_be_home:
            raise Fault(
                "qualifier", "is the reporting currency, which carries no FX risk: check --reporting-currency"
            )
        return code

    def _numbered_bucket(self, risk_class: str) -> str:
        bucket, known = f"{self._number('bucket'):g}", self.rules.named(risk_class).risk_weights
        if bucket not in known:
            raise Fault("bucket", f"is not a bucket of {self.row.risk_type}: they run from 1 to {len(known)}")
        if risk_class == "csr_ns" and bucket == self.rules.csr_ns.covered_bucket:
            if self.row.covered_bond_ind is False:
                raise Fault("covered_bond_ind", "contradicts the covered-bond bucket")
            self.meaning.credit_quality = self._quality() if self.row.credit_quality else None
        elif risk_class == "csr_ns" and self.row.covered_bond_ind:
            # A covered bond below investment grade belongs in its sector's bucket (MAR21.51).
            covered, sectors = self.rules.csr_ns.covered_bucket, self.rules.csr_ns.sectors
            if bucket not in (high_yield for _, high_yield in sectors.values()):
                self._warn("covered_bond_ind", f"does not move the row: covered bonds are bucket {covered}")
        return bucket

    def _quality(self) -> str:
        return self._read(
            "credit_quality", lambda text: ZERO_WEIGHT if text.upper() == ZERO_WEIGHT else parse_rating(text)
        )

    def _delta(self, risk_class: str) -> None:
        meaning = self.meaning
        if risk_class == "girr":
            meaning.label1 = self._on_grid("label1", self.rules.girr.tenors, INFLATION, BASIS)
        elif risk_class not in ("equity", "fx"):
            meaning.label1 = self._on_grid("label1", self.rules.named(risk_class).tenors)
        if risk_class == "girr" and meaning.label1[0][0] not in (INFLATION, BASIS):
            (currency,) = self._read("qualifier", _currencies_in)
            meaning.label2 = [(curve_label(currency, self.row.label2), 1.0)]
        elif risk_class in ("girr", "commodity"):
            meaning.label2 = [(self.row.label2, 1.0)]
        elif risk_class != "fx":
            meaning.label2 = [
                (self._choice("label2", ("SPOT", "REPO") if risk_class == "equity" else ("BOND", "CDS")), 1.0)
            ]

    def _sbm(self, risk_class: str, measure: str) -> None:
        meaning, maturities = self.meaning, self.rules.vega.maturities
        meaning.bucket = (
            self._currency_bucket(risk_class, measure)
            if risk_class in ("girr", "fx")
            else self._numbered_bucket(risk_class)
        )
        if measure == "delta":
            self._delta(risk_class)
        elif measure == "vega":
            meaning.label1 = self._on_grid("label1", maturities)
            if risk_class == "girr":
                meaning.label2 = self._on_grid("label2", maturities, INFLATION, BASIS)
        else:
            if (shock := self._number("label1")) == 0:
                raise Fault(
                    "label1", "gives no direction: write a positive number for up, a negative one for down"
                )
            meaning.label1 = [(UP if shock > 0 else DOWN, 1.0)]
            if risk_class == "fx" and (self.row.label2 or "").upper() == CROSS:
                meaning.label2 = [(CROSS, 1.0)]

    def _supplied_weight(self) -> float:
        weight = self._number("credit_quality")
        if self.settings.tranche_weights == "banking_book":
            weight *= self.tranches.capital_ratio
        if not 0 <= weight <= 1:
            raise Fault(
                "credit_quality",
                "is not a default risk weight from 0 to 1 (the 8% included). For banking-book weights, "
                "where 12.5 is 1250%, set tranche_weights: banking_book",
            )
        return weight + 0.0

    def _thickness(self) -> float | None:
        row = self.row
        if row.attachment is None or row.detachment is None:
            return row.tranche_thickness
        if row.detachment <= row.attachment:
            raise Fault("detachment", "is not above attachment")
        if (
            row.tranche_thickness is not None
            and abs(row.detachment - row.attachment - row.tranche_thickness) > 1e-6
        ):
            raise Fault("tranche_thickness", "contradicts attachment and detachment")
        return row.detachment - row.attachment

    def _banking_book_weight(self) -> float:
        """MAR22.34: SEC-ERBA, else SEC-SA, else 1250%; at a maturity of one year."""
        row, thickness = self.row, self._thickness()
        if row.stc and row.resecuritisation:
            raise Fault("stc", "cannot be true of a re-securitisation")
        short_term = _SHORT_TERM.fullmatch((row.credit_quality or "").upper())
        rating = f"A-{short_term[1]}" if short_term else self._read("credit_quality", parse_rating)
        if rating != UNRATED and not row.resecuritisation:
            senior = self._choice("label2", ("SENIOR", "NON-SENIOR")) == "SENIOR"
            if thickness is None and not senior and not short_term:
                raise Fault("tranche_thickness", "is blank, and a rated non-senior tranche needs it")
            return sec_erba(self.tranches, rating, 1.0, thickness or 0.0, senior=senior, stc=bool(row.stc))
        if row.pool_capital is None:
            self._warn("pool_capital", "is blank, so a tranche with no usable rating takes the full weight")
            return self.tranches.max_weight
        pool = [
            self._read(name, float)
            for name in ("attachment", "detachment", "pool_capital", "delinquent_share")
        ]
        senior = (row.label2 or "").upper() == "SENIOR"
        return sec_sa(
            self.tranches,
            pool[0],
            pool[1],
            pool[2],
            pool[3],
            row.unknown_share or 0.0,
            senior=senior,
            stc=bool(row.stc),
            resecuritisation=bool(row.resecuritisation),
        )

    def _seniority(self) -> str:
        is_covered = self.row.covered_bond_ind
        if is_covered and self.row.label2 is None:
            return "COVERED"
        seniority = self._choice("label2", SENIORITIES)
        if is_covered and seniority == "SENIOR":
            return "COVERED"
        if is_covered not in (None, seniority == "COVERED"):
            raise Fault("covered_bond_ind", f"contradicts the seniority {seniority}")
        return seniority

    def _default(self, risk_class: str) -> None:
        meaning, row = self.meaning, self.row
        if risk_class == "csr_ns":
            seniority = self._seniority()
            meaning.bucket, meaning.label2 = self._choice("bucket", DEFAULT_BUCKETS), [(seniority, 1.0)]
            meaning.credit_quality = self._quality()
            return
        meaning.bucket = self._read("bucket", str)
        if risk_class == "csr_sc":
            meaning.label1 = [(row.label1, 1.0)]
        if self._read("credit_quality", lambda text: not text[0].isalpha() and text[0] != "("):
            meaning.credit_quality = repr(self._supplied_weight())
        elif (
            risk_class == "csr_sc"
            and (kind := self._choice("label2", (*_UNTRANCHED, "SENIOR", "NON-SENIOR"))) in _UNTRANCHED
        ):
            meaning.label2, meaning.credit_quality = [(kind, 1.0)], self._quality()  # MAR22.43
        else:
            meaning.credit_quality = repr(
                round(self._banking_book_weight() * self.tranches.capital_ratio, 15)
            )

    def read(self) -> Meaning:
        component, risk_class, measure = RISK_TYPES[self.row.risk_type]
        if component == "sbm":
            self._sbm(risk_class, measure)
        elif component == "drc":
            self._default(risk_class)
        else:
            self.meaning.bucket = "exotic" if self.row.risk_type == "RRAO_1_PERCENT" else "other"
        return self.meaning
