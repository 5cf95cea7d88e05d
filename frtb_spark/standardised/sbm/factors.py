"""Which risk factors each leg is exposed to (MAR21.8-14), and through which of its curves."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Ints,
    as_floats,
    choose_text,
    is_one_of,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.conventions.currencies import curve_label, rate_bucket
from frtb_spark.inputs.market.kinds import BASIS_OVER
from frtb_spark.instruments.flows.pool_members import POOL_MEMBERS, read_members
from frtb_spark.pricing.pools import EVERY_MEMBER
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.exposure import Exposure, factor_rows
from frtb_spark.standardised.sbm.labels import BASIS, INFLATION, pair_label


class Factors:
    """The risk factors of a book's legs, by risk class and role."""

    def __init__(self, book: Book) -> None:
        context = book.context
        assert context.rulebook.sbm
        self.book = book
        self.rules = context.rulebook.sbm
        self.reference = context.reference
        self.catalogue = context.catalogue

    def _exposure(self, risk_class: str, role: str, leg_rows: Ints, *labels: Any, **options: Any) -> Exposure:
        """Give an exposure that moves one for one with its factor. `labels` are those of `factor_rows`."""
        return Exposure(
            risk_class,
            role,
            leg_rows,
            factor_rows(self.book, leg_rows, *labels),
            np.ones(len(leg_rows)),
            **options,
        )

    def _rate_buckets(self, currency: Column) -> tuple[Column, Column]:
        """Give the qualifier and the bucket, which an offshore currency shares with its onshore one."""
        reporting = self.book.context.reporting_currency
        bucket = map_text(lambda code: rate_bucket(code, reporting), currency)
        return bucket, bucket

    def _equity_buckets(self, name: Column) -> Column:
        return map_text(lambda name: buckets.equity_bucket(name, self.reference, self.rules), name)

    def _commodities(self, role: str, leg_rows: Ints, **options: Any) -> Exposure:
        """Give the legs' exposure by grade and bucket, and that to a price by delivery location too."""
        commodities, rules = self.catalogue.commodities, self.rules.commodity
        name = self.book.column("underlying", leg_rows)
        label = map_text(
            lambda name: rules.label_of(commodities[name].group, commodities[name].carbon_scheme), name
        )
        exposure = self._exposure(
            "commodity",
            role,
            leg_rows,
            map_text(lambda name: commodities[name].grade, name),
            map_text(lambda label: rules.place_of(label)[0], label),
            map_text(lambda name: commodities[name].location, name) if role == "price" else None,
            **options,
        )
        sub_bucket = map_text(lambda label: rules.place_of(label)[1], label)
        return replace(exposure, factor=with_columns(exposure.factor, sub_bucket=sub_bucket))

    def _credit_buckets(self, name: Column, leg_rows: Ints) -> Column:
        return map_text(
            lambda name, seniority: buckets.credit_bucket(name, seniority, self.reference, self.rules),
            name,
            self.book.column("seniority", leg_rows),
        )

    def _yield_curves(self) -> Iterator[Exposure]:
        """Give the exposure to each curve once, since its bump moves it in every role.

        Curvature likewise moves all the curves of a currency at once, through the first of them.
        """
        book, currency_of = self.book, self.book.market.currency_group
        names = pa.array([name for _, name in book.market.keys])
        earlier: list[Ints] = []
        for role, curve in book.legs.curves.items():
            is_new_curve = book.reads(role, "rate")
            if role == "spread_discount" or not is_new_curve.any():  # No leg reads that one itself.
                continue
            is_new_currency = is_new_curve.copy()
            for other in earlier:
                is_new_curve &= curve != other
                is_new_currency &= currency_of[curve] != currency_of[other]
            earlier.append(curve)
            for mask, has_curvature in ((is_new_currency, True), (is_new_curve & ~is_new_currency, False)):
                leg_rows = np.flatnonzero(mask)
                name = names.take(curve[leg_rows])
                currency = map_text(lambda name: self.catalogue.curves["rate", name].currency, name)
                yield self._exposure(
                    "girr",
                    role,
                    leg_rows,
                    *self._rate_buckets(currency),
                    map_text(curve_label, currency, name),
                    grid=self.rules.girr.tenors,
                    has_curvature=has_curvature,
                )

    def _inflation_and_basis(self) -> Iterator[Exposure]:
        book = self.book
        for role, label, mask in (
            ("projection", INFLATION, book.reads("projection", "inflation")),
            ("basis", BASIS, book.has("basis_curve")),
            ("reset_basis", BASIS, book.reads("reset_basis", "basis")),
        ):
            leg_rows = np.flatnonzero(mask)
            currency = book.column("reset_currency" if role == "reset_basis" else "currency", leg_rows)
            curve = BASIS_OVER if label == BASIS else book.column("projection_curve", leg_rows)
            if label == INFLATION and self.rules.girr.one_inflation_factor:
                curve = None
            yield self._exposure(
                "girr",
                role,
                leg_rows,
                *self._rate_buckets(currency),
                curve,
                flat_label=label,
                has_curvature=False,
            )

    def _spreads(
        self, risk_class: str, names: Names, bucket: Column, quality: Column | None = None
    ) -> Exposure:
        curve = choose_text(self.book.has("recovery")[names.leg_rows], "CDS", "BOND")
        weight = names.weight * as_floats(self.book.column("leverage", names.leg_rows), 1.0)
        factor = factor_rows(self.book, names.leg_rows, names.name, bucket, curve, quality)
        return Exposure(
            risk_class, "spread", names.leg_rows, factor, weight, self.rules.named(risk_class).tenors
        )

    def _credit(self) -> Iterator[Exposure]:
        book, reference, tranches = self.book, self.reference, self.reference.tranches
        is_charged = ~(book.is_own_debt & self.rules.excludes_own_debt)
        names = book.looked_through(book.is_debt & is_charged & ~book.has("correlation_hedge"))
        bucket = self._credit_buckets(names.name, names.leg_rows)
        rating = map_text(
            lambda name, seniority: reference.issuers[name].rating_of(seniority),
            names.name,
            book.column("seniority", names.leg_rows),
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
        names = book.by_member(
            np.flatnonzero(book.has("tranche") & ~in_ctp), lambda name: {name: 1.0}, "tranche"
        )
        yield self._spreads(
            "csr_snc",
            names,
            map_text(lambda name: buckets.tranche_bucket(tranches[name], self.rules), names.name),
        )

        def pool(name: str) -> dict[str, float]:
            """Give the names behind a tranche. Here an index is never split (MAR21.35)."""
            return (
                {tranches[name].pool_id: 1.0}
                if tranches[name].index_family
                else reference.members(tranches[name].pool_id)
            )

        hedges = book.by_member(np.flatnonzero(book.has("correlation_hedge")), lambda name: {name: 1.0})
        for names in (book.by_member(np.flatnonzero(in_ctp & ~book.has_pool), pool, "tranche"), hedges):
            yield self._correlation_spreads(names)

    def _correlation_spreads(self, names: Names) -> Exposure:
        bucket = map_text(
            lambda name: buckets.correlation_bucket(name, self.reference, self.rules), names.name
        )
        return self._spreads("csr_sc", names, bucket)

    def _pools(self) -> Exposure:
        """Give the copula's legs to each name of their pool in turn, or to their whole index (MAR21.35)."""
        book, tranches = self.book, self.reference.tranches

        def factors(tranche: str, members: str) -> dict[str, float]:
            is_index = tranches[tranche].index_family
            return dict.fromkeys([tranches[tranche].pool_id] if is_index else read_members(members), 1.0)

        names = book.by_member(np.flatnonzero(book.has_pool), factors, "tranche", POOL_MEMBERS)
        place = np.arange(len(names.leg_rows)) - np.searchsorted(names.leg_rows, names.leg_rows)
        on_index = map_values(
            lambda name: bool(tranches[name].index_family), book.column("tranche", names.leg_rows), dtype=bool
        )
        return replace(self._correlation_spreads(names), member=np.where(on_index, EVERY_MEMBER, place))

    def _prices(self) -> Iterator[Exposure]:
        book = self.book
        names = book.looked_through(book.where("asset_class", "equity"))
        spot = factor_rows(book, names.leg_rows, names.name, self._equity_buckets(names.name), "SPOT")
        yield Exposure("equity", "price", names.leg_rows, spot, names.weight, relative=True)
        # A repo rate lowers the forward as a dividend does.
        yield Exposure(
            "equity",
            "carry",
            names.leg_rows,
            with_columns(spot, label2="REPO"),
            names.weight,
            has_curvature=False,
        )

        leg_rows = np.flatnonzero(book.where("asset_class", "commodity"))
        yield self._commodities("price", leg_rows, grid=self.rules.commodity.tenors, relative=True)

    def _currencies(self) -> Iterator[Exposure]:
        book = self.book
        for role, column, mask in (
            ("fx", "currency", True),
            ("price", "underlying", book.where("asset_class", "fx")),
        ):
            leg_rows = np.flatnonzero(mask & ~book.where(column, book.context.reporting_currency))
            currency = book.column(column, leg_rows)
            yield self._exposure("fx", role, leg_rows, currency, currency, relative=True)
        # Deltas are found against the reporting currency and restated later, but curvature cannot be.
        reporting, base = book.context.reporting_currency, book.context.settings.base_currency
        for home in dict.fromkeys((reporting, base)):
            names = book.index_currencies(against=home)
            yield Exposure(
                "fx",
                "price",
                names.leg_rows,
                factor_rows(book, names.leg_rows, names.name, names.name),
                names.weight,
                relative=True,
                has_delta=home == reporting,
                has_curvature=home == base,
            )

    def delta_exposures(self) -> Iterator[Exposure]:
        """Give the exposures to delta risk factors, which curvature shares."""
        yield from self._yield_curves()
        yield from self._inflation_and_basis()
        yield from self._credit()
        yield self._pools()
        yield from self._prices()
        yield from self._currencies()

    def vega_exposures(self) -> Iterator[Exposure]:
        """Give the exposures to volatility, with no index looked through (MAR21.32).

        The volatility of a bond option or of a callable bond counts for rates and for credit (MAR21.8 FAQ).
        """
        book = self.book

        def options(asset_class: str) -> tuple[Ints, Column]:
            leg_rows = np.flatnonzero(book.is_option & book.where("asset_class", asset_class))
            return leg_rows, book.column("underlying", leg_rows)

        leg_rows, name = options("equity")
        yield self._exposure("equity", "volatility", leg_rows, name, self._equity_buckets(name))
        leg_rows, _ = options("commodity")
        yield self._commodities("volatility", leg_rows)
        leg_rows, name = options("fx")
        pair = map_text(pair_label, name, book.column("currency", leg_rows))
        yield self._exposure("fx", "volatility", leg_rows, pair, pair)
        leg_rows = np.flatnonzero(book.has("quanto_currency"))
        pair = map_text(
            pair_label, book.column("quanto_currency", leg_rows), book.column("currency", leg_rows)
        )
        yield self._exposure("fx", "quanto_volatility", leg_rows, pair, pair)
        for label, families in (
            (None, ("rate_volatility", "bond_volatility")),
            (INFLATION, ("inflation_volatility",)),
        ):
            leg_rows = np.flatnonzero(book.reads("volatility", *families))
            bucket = self._rate_buckets(book.column("currency", leg_rows))
            yield self._exposure("girr", "volatility", leg_rows, *bucket, label, flat_label=label)
        is_charged = ~(book.is_own_debt & self.rules.excludes_own_debt)
        leg_rows = np.flatnonzero(book.is_option_on_spread & is_charged)
        name = book.column("issuer", leg_rows)
        yield self._exposure("csr_ns", "volatility", leg_rows, name, self._credit_buckets(name, leg_rows))
