"""The labels of a supplied row of default risk."""

import re

from frtb_spark.conventions.ratings import UNRATED, parse_rating
from frtb_spark.standardised.sbm.labels import (
    DEFAULT_BUCKETS,
    SENIORITIES,
)
from frtb_spark.standardised.sbm.supplied.labels import Fault, LabelReader, Meaning
from frtb_spark.standardised.shared.securitisation import Pool, sec_erba, sec_sa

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

    def _banking_book_weight(self) -> float:
        """Give the weight by SEC-ERBA, else by SEC-SA, else 1250%, at a maturity of one year (MAR22.34)."""
        row = self.row
        thickness = self._thickness()
        if row.stc and row.resecuritisation:
            raise Fault("stc", "cannot be true of a re-securitisation")
        short_term = _SHORT_TERM.fullmatch((row.credit_quality or "").upper())
        rating = f"A-{short_term[1]}" if short_term else self.parse("credit_quality", parse_rating)
        if rating != UNRATED and not row.resecuritisation:
            senior = self.choice("label2", ("SENIOR", "NON-SENIOR")) == "SENIOR"
            if thickness is None and not senior and not short_term:
                raise Fault("tranche_thickness", "is blank, and a rated non-senior tranche needs it")
            return sec_erba(
                self.tranche_rules, rating, 1.0, thickness or 0.0, senior=senior, stc=bool(row.stc)
            )
        if row.pool_capital is None:
            self.warn("pool_capital", "is blank, so a tranche with no usable rating takes the full weight")
            return self.tranche_rules.max_weight
        attachment, detachment, k_sa, delinquent_share = (
            self.parse(name, float)
            for name in ("attachment", "detachment", "pool_capital", "delinquent_share")
        )
        pool = Pool(k_sa, delinquent_share, row.unknown_share or 0.0, bool(row.resecuritisation))
        senior = (row.label2 or "").upper() == "SENIOR"
        return sec_sa(self.tranche_rules, attachment, detachment, pool, senior=senior, stc=bool(row.stc))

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
        is_number = self.parse("credit_quality", lambda text: not text[0].isalpha() and text[0] != "(")
        if is_number:
            meaning.credit_quality = repr(self._supplied_weight())
            return meaning
        kind = (
            self.choice("label2", (*_UNTRANCHED, "SENIOR", "NON-SENIOR")) if risk_class == "csr_sc" else None
        )
        if kind in _UNTRANCHED:  # MAR22.43
            meaning.label2 = [(kind, 1.0)]
            meaning.credit_quality = self.quality()
        else:
            weight = self._banking_book_weight() * self.tranche_rules.capital_ratio
            meaning.credit_quality = repr(round(weight, 15))
        return meaning
