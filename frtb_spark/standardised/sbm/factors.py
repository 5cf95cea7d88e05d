"""Which risk factors each leg is exposed to (MAR21.8-14), and through which of its curves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    as_floats,
    build_table,
    choose_text,
    is_one_of,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.conventions.currencies import curve_label, rate_bucket
from frtb_spark.inputs.market.factor_checks import BASIS_OVER
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.labels import BASIS, INFLATION, SENSITIVITIES, pair_label


@dataclass(frozen=True)
class Exposure:
    """Legs, and the risk factor that each reads through one role."""

    risk_class: str
    role: str
    at: Ints
    factor: pa.Table  # rows of `sensitivities` that lack only type, tenor and amount
    weight: Floats  # how far the leg's curve moves when the factor moves by one
    grid: Sequence[float] = ()
    flat_label: str | None = None  # `label1` where there is no grid
    relative: bool = False
    has_curvature: bool = True

    def where(self, mask: Bools) -> "Exposure":
        return replace(self, at=self.at[mask], factor=self.factor.filter(mask), weight=self.weight[mask])


def factor_rows(
    book: Book, at: Ints, qualifier: Column, bucket: Any, label2: Any = None, quality: Any = None
) -> pa.Table:
    return build_table(
        SENSITIVITIES,
        book.rows(at),
        qualifier=qualifier,
        bucket=bucket,
        label2=label2,
        credit_quality=quality,
    )


class Factors:
    def __init__(self, book: Book) -> None:
        context = book.context
        assert context.rulebook.sbm
        self.book, self.rules, self.reference, self.catalogue = (
            book,
            context.rulebook.sbm,
            context.reference,
            context.catalogue,
        )

    def _whole(self, risk_class: str, role: str, at: Ints, *labels: Any, **how: Any) -> Exposure:
        return Exposure(risk_class, role, at, factor_rows(self.book, at, *labels), np.ones(len(at)), **how)

    def _rate_buckets(self, currency: Column) -> tuple[Column, Column]:
        """Give the qualifier and the bucket, which an offshore currency shares with its onshore one."""
        reporting = self.book.context.reporting_currency
        bucket = map_text(lambda code: rate_bucket(code, reporting), currency)
        return bucket, bucket

    def _equity_buckets(self, name: Column) -> Column:
        return map_text(lambda name: buckets.equity_bucket(name, self.reference, self.rules), name)

    def _commodities(self, at: Ints) -> tuple[Column, Column, Column]:
        facts, name = self.catalogue.commodities, self.book.column("underlying", at)
        return (
            map_text(lambda name: facts[name].grade, name),
            map_text(lambda name: self.rules.commodity.groups[facts[name].group], name),
            map_text(lambda name: facts[name].location, name),
        )

    def _credit_buckets(self, name: Column, at: Ints) -> Column:
        return map_text(
            lambda name, rank: buckets.credit_bucket(name, rank, self.reference, self.rules),
            name,
            self.book.column("seniority", at),
        )

    def _rates(self) -> Iterator[Exposure]:
        book, curves, keys = self.book, self.book.legs.curves, self.book.market.keys
        is_rate, names = (
            np.array([family == "rate" for family, _ in keys]),
            pa.array([name for _, name in keys]),
        )
        for role in ("discount", "projection", "carry"):
            # A curve in two roles is one risk factor, and the first bump has moved it in both.
            at = np.flatnonzero(
                is_rate[curves[role]] & ((curves[role] != curves["discount"]) | (role == "discount"))
            )
            name = names.take(curves[role][at])
            currency = map_text(lambda name: self.catalogue.curves["rate", name].currency, name)
            yield self._whole(
                "girr",
                role,
                at,
                *self._rate_buckets(currency),
                map_text(curve_label, currency, name),
                grid=self.rules.girr.tenors,
                has_curvature=role != "projection",
            )
        for role, label, mask in (
            ("projection", INFLATION, book.where("kind", "indexed")),
            ("basis", BASIS, book.has("basis_curve")),
        ):
            at = np.flatnonzero(mask)
            currency, curve = (
                book.column("currency", at),
                BASIS_OVER if label == BASIS else book.column("projection_curve", at),
            )
            yield self._whole(
                "girr", role, at, *self._rate_buckets(currency), curve, flat_label=label, has_curvature=False
            )

    def _spreads(
        self, risk_class: str, names: Names, bucket: Column, quality: Column | None = None
    ) -> Exposure:
        curve = choose_text(self.book.has("recovery")[names.at], "CDS", "BOND")
        weight = names.weight * as_floats(self.book.column("leverage", names.at), 1.0)
        factor = factor_rows(self.book, names.at, names.name, bucket, curve, quality)
        return Exposure(risk_class, "spread", names.at, factor, weight, self.rules.named(risk_class).tenors)

    def _credit(self) -> Iterator[Exposure]:
        book, reference, tranches = self.book, self.reference, self.reference.tranches
        names = book.looked_through(book.is_debt & ~book.has("correlation_hedge"))
        bucket = self._credit_buckets(names.name, names.at)
        rating = map_text(
            lambda name, rank: reference.issuers[name].rating_of(rank),
            names.name,
            book.column("seniority", names.at),
        )
        yield self._spreads(
            "csr_ns",
            names,
            bucket,
            choose_text(is_one_of(bucket, self.rules.csr_ns.covered_bucket), rating, None),
        )

        in_ctp = map_values(
            lambda name: name and tranches[name].correlation_trading, book.table["tranche"], dtype=bool
        )
        names = book.names(np.flatnonzero(book.has("tranche") & ~in_ctp), lambda name: {name: 1.0}, "tranche")
        yield self._spreads(
            "csr_snc",
            names,
            map_text(lambda name: buckets.tranche_bucket(tranches[name], self.rules), names.name),
        )

        def pool(name: str) -> dict[str, float]:
            """MAR21.35: in the correlation portfolio an index is never split."""
            return (
                {tranches[name].pool_id: 1.0}
                if tranches[name].index_family
                else reference.members(tranches[name].pool_id)
            )

        hedges = book.names(np.flatnonzero(book.has("correlation_hedge")), lambda name: {name: 1.0})
        for names in (book.names(np.flatnonzero(in_ctp), pool, "tranche"), hedges):
            yield self._spreads(
                "csr_sc",
                names,
                map_text(lambda name: buckets.correlation_bucket(name, reference, self.rules), names.name),
            )

    def _prices(self) -> Iterator[Exposure]:
        book = self.book
        names = book.looked_through(book.where("asset_class", "equity"))
        spot = factor_rows(book, names.at, names.name, self._equity_buckets(names.name), "SPOT")
        yield Exposure("equity", "price", names.at, spot, names.weight, relative=True)
        # A repo rate lowers the forward as a dividend does.
        yield Exposure(
            "equity", "carry", names.at, with_columns(spot, label2="REPO"), names.weight, has_curvature=False
        )

        at = np.flatnonzero(book.where("asset_class", "commodity"))
        yield self._whole(
            "commodity", "price", at, *self._commodities(at), grid=self.rules.commodity.tenors, relative=True
        )

        for role, column, mask in (
            ("fx", "currency", True),
            ("price", "underlying", book.where("asset_class", "fx")),
        ):
            at = np.flatnonzero(mask & ~book.where(column, book.context.reporting_currency))
            currency = book.column(column, at)
            yield self._whole("fx", role, at, currency, currency, relative=True)
        names = book.index_currencies()
        currencies = factor_rows(book, names.at, names.name, names.name)
        yield Exposure("fx", "price", names.at, currencies, names.weight, relative=True)

    def of_delta(self) -> Iterator[Exposure]:
        return iter([*self._rates(), *self._credit(), *self._prices()])

    def of_vega(self) -> Iterator[Exposure]:
        """Index vega is not looked through (MAR21.32). A bond's volatility counts for rates and credit."""
        book = self.book

        def options(asset_class: str) -> tuple[Ints, Column]:
            at = np.flatnonzero(book.is_option & book.where("asset_class", asset_class))
            return at, book.column("underlying", at)

        at, name = options("equity")
        yield self._whole("equity", "volatility", at, name, self._equity_buckets(name))
        at, _ = options("commodity")
        yield self._whole("commodity", "volatility", at, *self._commodities(at)[:2])
        at, name = options("fx")
        pair = map_text(pair_label, name, book.column("currency", at))
        yield self._whole("fx", "volatility", at, pair, pair)
        at = np.flatnonzero(book.where("kind", "rate_option", "bond_option"))
        yield self._whole("girr", "volatility", at, *self._rate_buckets(book.column("currency", at)))
        at = np.flatnonzero(book.where("kind", "bond_option"))
        name = book.column("issuer", at)
        yield self._whole("csr_ns", "volatility", at, name, self._credit_buckets(name, at))
