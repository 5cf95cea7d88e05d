"""The labels of a supplied row of delta, vega or curvature."""

import re
from collections.abc import Sequence

import numpy as np

from frtb_spark.conventions.currencies import METALS, curve_label, rate_bucket, unit_of, why_unknown_currency
from frtb_spark.conventions.tenors import spread_on_grid
from frtb_spark.inputs.tables.values import parse_tenor
from frtb_spark.standardised.sbm.labels import (
    BASIS,
    CROSS,
    DOWN,
    INFLATION,
    UP,
    pair_label,
    tenor_label,
)
from frtb_spark.standardised.sbm.supplied.labels import Fault, LabelReader, Meaning, Points


def _currencies_in(qualifier: str) -> list[str]:
    """Give the currencies of a code or a pair, or none if it is neither. A risk in pence is one in pounds."""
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


class SensitivityReader(LabelReader):
    """Finds the bucket and the grid points of a row of delta, vega or curvature."""

    def _on_grid(self, column: str, grid: Sequence[float], *flat: str) -> Points:
        """Split a tenor onto the grid, unless it is one of the `flat` labels, which have no tenor."""
        text = (getattr(self.row, column) or "").upper()
        if text in flat:
            return [(text, 1.0)]
        years = self.parse(column, parse_tenor)
        is_spot = (
            years == 0 and self.row.risk_type == "COMM_DELTA"
        )  # It takes the first tenor, whatever that is.
        if years not in grid and not is_spot:
            self.warn(column, "is off the regulatory grid, and was split linearly onto it")
        _, points, shares = spread_on_grid(np.array([years]), grid)
        return [(tenor_label(grid[point]), share) for point, share in zip(points, shares, strict=True)]

    def _currency_bucket(self, risk_class: str, measure: str) -> str:
        codes = self.parse("qualifier", _currencies_in)
        if doubt := why_unknown_currency(*codes):
            self.warn("qualifier", doubt)
        if (risk_class, measure) == ("fx", "vega"):
            if len(codes) != 2 or codes[0] == codes[1]:
                raise Fault("qualifier", "is not a pair of currencies, such as USDEUR")
            return pair_label(*codes)
        if len(codes) != 1:
            raise Fault("qualifier", "is not a currency code")
        code = codes[0]
        if risk_class == "girr":
            return rate_bucket(code, self.settings.reporting_currency)
        if measure == "curvature" and self.settings.base_currency != self.settings.reporting_currency:
            if not self.settings.fx_curvature_against_base:
                raise Fault(
                    "risk_type",
                    f"cannot be restated against the base currency {self.settings.base_currency}: shock each "
                    "currency against that, and set fx_curvature_against_base: true",
                )
            home, role = self.settings.base_currency, "base currency, which carries no FX curvature"
        else:
            home = self.settings.reporting_currency
            role = "reporting currency, which carries no FX risk: check --reporting-currency"
        if code == home and not (measure == "curvature" and self.rules.fx.divide_curvature == "all"):
            raise Fault("qualifier", f"is the {role}")
        return code

    def _bucket_label(self, risk_class: str) -> str:
        """Read a bucket's number, with its letter if it has one, and note any sub-bucket."""
        label = self.parse("bucket", str.lower)
        if not re.fullmatch(r"\d+[a-z]", label):
            label = f"{self.number('bucket'):g}"
        if risk_class == "commodity":
            label, self.meaning.sub_bucket = self.rules.commodity.place_of(label)
        named = self.rules.named(risk_class)
        if label not in named.risk_weights:
            lettered = [bucket for bucket in named.buckets if not bucket.isdigit()]
            with_letters = f", with {' and '.join(lettered)}" if lettered else ""
            span = f"from 1 to {named.buckets[-1]}{with_letters}"
            raise Fault("bucket", f"is not a bucket of {self.row.risk_type}: they run {span}")
        return label

    def _numbered_bucket(self, risk_class: str) -> str:
        bucket = self._bucket_label(risk_class)
        if risk_class == "csr_ns" and bucket in self.rules.csr_ns.covered_buckets:
            if self.row.covered_bond_ind is False:
                raise Fault("covered_bond_ind", "contradicts the covered-bond bucket")
            self.meaning.credit_quality = self.quality() if self.row.credit_quality else None
        elif risk_class == "csr_ns" and self.row.covered_bond_ind:
            # A covered bond below investment grade belongs in its sector's bucket (MAR21.51).
            covered, sectors = " or ".join(self.rules.csr_ns.covered_buckets), self.rules.csr_ns.sectors
            if bucket not in (high_yield for _, high_yield in sectors.values()):
                self.warn("covered_bond_ind", f"does not move the row: covered bonds are bucket {covered}")
        return bucket

    def _curve(self, point: str | None) -> str | None:
        """Name the curve of a GIRR delta, of which rows that share it are one risk factor."""
        girr, written = self.rules.girr, self.row.label2
        (currency,) = self.parse("qualifier", _currencies_in)
        if point == INFLATION:
            return None if girr.one_inflation_factor else written
        if point != BASIS:
            return curve_label(currency, written)
        if not girr.basis_currencies:
            return written
        over = [
            code for code in girr.basis_currencies if code != currency and code in (written or "").upper()
        ]
        if len(over) != 1:
            others = " or ".join(code for code in girr.basis_currencies if code != currency)
            raise Fault("label2", f"must name the currency that the basis is over: {others}")
        return over[0]

    def _delta(self, risk_class: str) -> None:
        meaning = self.meaning
        if risk_class == "girr":
            meaning.label1 = self._on_grid("label1", self.rules.girr.tenors, INFLATION, BASIS)
        elif risk_class not in ("equity", "fx"):
            meaning.label1 = self._on_grid("label1", self.rules.named(risk_class).tenors)
        if risk_class == "girr":
            meaning.label2 = [(self._curve(meaning.label1[0][0]), 1.0)]
        elif risk_class == "commodity":
            meaning.label2 = [(self.row.label2, 1.0)]
        elif risk_class != "fx":
            curves = ("SPOT", "REPO") if risk_class == "equity" else ("BOND", "CDS")
            meaning.label2 = [(self.choice("label2", curves), 1.0)]

    def read(self, risk_class: str, measure: str) -> Meaning:
        """Give the row's meaning, or raise `Fault`."""
        meaning = self.meaning
        maturities = self.rules.vega.maturities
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
            shock = self.number("label1")
            if shock == 0:
                raise Fault(
                    "label1", "gives no direction: write a positive number for up, a negative one for down"
                )
            meaning.label1 = [(UP if shock > 0 else DOWN, 1.0)]
            if risk_class == "fx" and (self.row.label2 or "").upper() == CROSS:
                meaning.label2 = [(CROSS, 1.0)]
        return meaning
