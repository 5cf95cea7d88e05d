"""The labels of a supplied row of default risk."""

import re

from frtb_spark.conventions.ratings import parse_rating
from frtb_spark.inputs.reference.tranches import PoolFigures
from frtb_spark.standardised.sbm.labels import (
    DEFAULT_BUCKETS,
    SENIORITIES,
)
from frtb_spark.standardised.sbm.pools import read_pool_names
from frtb_spark.standardised.sbm.supplied.labels import Fault, LabelReader, Meaning
from frtb_spark.standardised.shared.tranche_weights import TrancheTerms, has_usable_rating, weight_in_order

_SHORT_TERM = re.compile(r"(?:A-|P-|F)([123])\+?")
_UNTRANCHED = ("INDEX", "SINGLE-NAME")


class DefaultRiskReader(LabelReader):
    """Finds the bucket, seniority and credit quality of a jump to default."""

    def _supplied_weight(self) -> float:
        weight = self.number("credit_quality")
        if self.settings.tranche_weights == "banking_book":
            weight *= self.tranche_rules.capital_ratio
        if not 0 <= weight <= 1:
            raise Fault(
                "credit_quality",
                "is not a default risk weight from 0 to 1 (the 8% included). For banking-book weights, "
                "where 12.5 is 1250%, set tranche_weights: banking_book",
            )
        return weight + 0.0  # A weight of -0.0 must be written as 0.0.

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

    def _terms(self) -> TrancheTerms:
        """Read what the approaches need of a tranche, and refuse a blank that its own approach needs."""
        row, pool = self.row, PoolFigures.of(self.row)
        thickness = self._thickness()
        if row.stc and row.resecuritisation:
            raise Fault("stc", "cannot be true of a re-securitisation")
        if fault := next(pool.irba_faults(row.resecuritisation), None):
            raise Fault(*fault)
        short_term = _SHORT_TERM.fullmatch((row.credit_quality or "").upper())
        rating = f"A-{short_term[1]}" if short_term else self.parse("credit_quality", parse_rating)
        is_rated = has_usable_rating(rating, bool(row.resecuritisation), self.tranche_rules)
        needed: tuple[str, ...] = ()
        if pool.pool_irb_capital is not None:
            needed = ("attachment", "detachment")
        elif pool.pool_capital is not None and not is_rated:
            needed = ("attachment", "detachment", "delinquent_share")
        for column in needed:
            self.parse(column, float)
        if is_rated or pool.pool_irb_capital is not None:
            senior = self.choice("label2", ("SENIOR", "NON-SENIOR")) == "SENIOR"
        else:
            senior = (row.label2 or "").upper() == "SENIOR"
        if is_rated and thickness is None and not senior and not short_term:
            raise Fault("tranche_thickness", "is blank, and a rated non-senior tranche needs it")
        edges = None if row.attachment is None or row.detachment is None else (row.attachment, row.detachment)
        return TrancheTerms(
            rating, senior, thickness or 0.0, edges, bool(row.stc), bool(row.resecuritisation), pool
        )

    def _banking_book_weight(self) -> float:
        """Give the weight by the first approach that applies, at a maturity of one year (MAR22.34)."""
        weight = weight_in_order(self._terms(), self.tranche_rules, 1.0)
        if weight is None:
            self.warn("pool_capital", "is blank, so a tranche with no usable rating takes the full weight")
            return self.tranche_rules.max_weight
        if weight.doubt:
            self.warn("qualifier", weight.doubt)
        return weight.value

    def _check_slice(self, risk_class: str, kind: str | None) -> None:
        """Check the columns that replication reads. `kind` is the `label2` of an untranched position."""
        row = self.row
        if row.pool_names is not None:
            if risk_class != "csr_sc" or kind == "SINGLE-NAME":
                raise Fault("pool_names", "is only for an index or a tranche of the correlation portfolio")
            self.parse("pool_names", read_pool_names)
        if kind == "INDEX" and (row.attachment or row.detachment not in (None, 1)):
            raise Fault("label2", "is for a whole index, which runs from 0 to 1, and not for a tranche")
        has_edges = row.attachment is not None and (row.detachment or 0) > row.attachment
        if (row.pool_id or row.pool_names) and not has_edges and kind != "INDEX":
            column = "pool_id" if row.pool_id else "pool_names"
            self.warn(column, "is not used: replication needs an attachment, and a detachment above it")

    def _seniority(self) -> str:
        is_covered = self.row.covered_bond_ind
        if is_covered and self.row.label2 is None:
            return "COVERED"
        seniority = self.choice("label2", SENIORITIES)
        if is_covered and seniority == "SENIOR":
            return "COVERED"
        if is_covered not in (None, seniority == "COVERED"):
            raise Fault("covered_bond_ind", f"contradicts the seniority {seniority}")
        return seniority

    def read(self, risk_class: str) -> Meaning:
        """Give the row's meaning, or raise `Fault`. A tranche's `credit_quality` is its weight, as text."""
        meaning = self.meaning
        if risk_class == "csr_ns":
            meaning.label2 = [(self._seniority(), 1.0)]
            meaning.bucket = self.choice("bucket", DEFAULT_BUCKETS)
            meaning.credit_quality = self.quality()
            return meaning
        meaning.bucket = self.parse("bucket", str)
        if risk_class == "csr_sc":
            meaning.label1 = [(self.row.label1, 1.0)]
        elif meaning.bucket.lower() == "other" and self.tranche_rules.other_assets != "own_bucket":
            raise Fault(
                "bucket", "is no bucket here: use a region's other retail or other wholesale (CRR 325aa)"
            )
        is_number = self.parse("credit_quality", lambda text: not text[0].isalpha() and text[0] != "(")
        kind = None
        if risk_class == "csr_sc":
            kinds = (*_UNTRANCHED, "SENIOR", "NON-SENIOR")
            kind = (self.row.label2 or "").upper() if is_number else self.choice("label2", kinds)
        if kind in _UNTRANCHED:
            meaning.label2 = [(kind, 1.0)]
        self._check_slice(risk_class, kind)
        if is_number:
            meaning.credit_quality = repr(self._supplied_weight())
        elif kind in _UNTRANCHED:  # MAR22.43
            meaning.credit_quality = self.quality()
        else:
            weight = self._banking_book_weight() * self.tranche_rules.capital_ratio
            meaning.credit_quality = repr(round(weight, 15))
        return meaning
