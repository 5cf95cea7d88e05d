"""Sensitivities, curvature and jump to default of whole trades, by bumping the one valuation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    among,
    choose,
    floats,
    given,
    map_text,
    map_values,
    net,
    shaped,
    stacked,
    with_columns,
)
from frtb_spark.common.grids import grid_weights
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.labels import (
    CROSS,
    DOWN,
    SENSITIVITIES,
    UP,
    pair_label,
    risk_type,
    tenor_label,
)
from frtb_spark.standardised.sbm.weights import delta_weight, weigh

_FACTOR = (
    "trade_id",
    "desk",
    "risk_type",
    "qualifier",
    "bucket",
    "label1",
    "label2",
    "credit_quality",
    "end_date",
)


@dataclass(frozen=True)
class _Exposure:
    """Legs, and the risk factor that each reads through one role."""

    risk_class: str
    role: str
    at: Ints
    factor: pa.Table  # trade_id, desk, qualifier, bucket, label2, credit_quality
    weight: Floats  # an index constituent's share of the curve
    grid: Sequence[float] = ()
    relative: bool = False
    has_curvature: bool = True


def _melted(
    factor: pa.Table, type_name: str, amounts: Floats, labels: Sequence[str | None], keep_zeros: bool = False
) -> pa.Table:
    """(factors, labels) into a row for each."""
    row, place = np.nonzero((amounts != 0) | keep_zeros)
    return shaped(
        SENSITIVITIES,
        factor.take(row),
        risk_type=type_name,
        label1=pa.array(labels, pa.string()).take(place),
        amount=amounts[row, place],
    )


class _Sensitivities:
    def __init__(self, book: Book) -> None:
        context = book.context
        assert context.rulebook.sbm and context.rulebook.drc
        self.book, self.rules, self.drc = book, context.rulebook.sbm, context.rulebook.drc
        self.reference, self.catalogue, self.reporting = (
            context.reference,
            context.catalogue,
            context.reporting_currency,
        )

    def _factor(
        self, at: Ints, qualifier: Column, bucket: Column, label2: Any = None, quality: Any = None
    ) -> pa.Table:
        return shaped(
            SENSITIVITIES,
            self.book.rows(at),
            qualifier=qualifier,
            bucket=bucket,
            label2=label2,
            credit_quality=quality,
        )

    def _equity_buckets(self, name: Column) -> Column:
        return map_text(lambda name: buckets.equity_bucket(name, self.reference, self.rules), name)

    def _commodities(self, at: Ints) -> tuple[Column, Column, Column]:
        facts, name = self.catalogue.commodities, self.book.column("underlying", at)
        return (
            map_text(lambda name: facts[name].grade, name),
            map_text(lambda name: self.rules.commodity.groups[facts[name].group], name),
            map_text(lambda name: facts[name].location, name),
        )

    def _rates(self) -> Iterator[_Exposure]:
        curves, keys = self.book.legs.curves, self.book.market.keys
        is_rate = np.array([family == "rate" for family, _ in keys])
        names = pa.array([name for _, name in keys])
        for role in ("discount", "projection", "carry"):
            # A curve in two roles is one risk factor, and the first bump has moved it in both.
            at = np.flatnonzero(
                is_rate[curves[role]] & ((curves[role] != curves["discount"]) | (role == "discount"))
            )
            name = names.take(curves[role][at])
            currency = map_text(lambda name: self.catalogue.curves["rate", name].currency, name)
            factor = self._factor(at, currency, currency, name)
            yield _Exposure(
                "girr",
                role,
                at,
                factor,
                np.ones(len(at)),
                self.rules.girr.tenors,
                has_curvature=role != "projection",
            )

    def _credit(self) -> Iterator[_Exposure]:
        book, names = self.book, self.book.looked_through(self.book.is_debt)
        terms = names.name, book.column("seniority", names.at)
        bucket = map_text(
            lambda *key: buckets.credit_bucket(key[0], key[1], self.reference, self.rules), *terms
        )
        rating = map_text(lambda name, seniority: self.reference.issuers[name].rating_of(seniority), *terms)
        quality = choose(among(bucket, self.rules.csr_ns.covered_bucket), rating, None)
        curve = choose(given(book.column("recovery", names.at)), "CDS", "BOND")
        yield _Exposure(
            "csr_ns",
            "spread",
            names.at,
            self._factor(names.at, names.name, bucket, curve, quality),
            names.weight,
            self.rules.csr_ns.tenors,
        )

    def _prices(self) -> Iterator[_Exposure]:
        book = self.book
        names = book.looked_through(book.where("asset_class", "equity"))
        spot = self._factor(names.at, names.name, self._equity_buckets(names.name), "SPOT")
        yield _Exposure("equity", "price", names.at, spot, names.weight, relative=True)
        # A repo rate lowers the forward as a dividend does.
        yield _Exposure(
            "equity", "carry", names.at, with_columns(spot, label2="REPO"), names.weight, has_curvature=False
        )

        at = np.flatnonzero(book.where("asset_class", "commodity"))
        yield _Exposure(
            "commodity",
            "price",
            at,
            self._factor(at, *self._commodities(at)),
            np.ones(len(at)),
            self.rules.commodity.tenors,
            relative=True,
        )

        on_a_pair = book.where("asset_class", "fx")
        for role, column, mask in (("fx", "currency", True), ("price", "underlying", on_a_pair)):
            at = np.flatnonzero(mask & ~book.where(column, self.reporting))
            currency = book.column(column, at)
            yield _Exposure(
                "fx", role, at, self._factor(at, currency, currency), np.ones(len(at)), relative=True
            )

    def _deltas(self, exposure: _Exposure, whole_currency: bool = False) -> Floats:
        """MAR21.19-24: (legs, tenors). A tenor's bump falls off linearly to its neighbours."""
        step = self.rules.price_bump if exposure.relative else self.rules.rate_bump
        size = (lambda tenor: step * grid_weights(tenor, exposure.grid)) if exposure.grid else parallel(step)
        bump = Bump(exposure.role, size, exposure.relative, whole_currency=whole_currency)
        return self.book.change(exposure.at, bump, scale=exposure.weight) / step

    def _curvature(self, exposure: _Exposure) -> Iterator[pa.Table]:
        """MAR21.5(2), on options. An option is linear in the currency that it is merely converted from."""
        book, risk_class = self.book, exposure.risk_class
        chosen = (book.is_option & (book.where("asset_class", "fx") | (risk_class != "fx")))[exposure.at]
        at, factor = exposure.at[chosen], exposure.factor.filter(chosen)
        options = _Exposure(
            risk_class, exposure.role, at, factor, exposure.weight[chosen], exposure.grid, exposure.relative
        )
        shock = map_values(
            lambda bucket, quality: delta_weight(
                self.rules, self.reporting, risk_class, bucket, quality=quality
            ),
            factor["bucket"],
            factor["credit_quality"],
        )
        bump = Bump(exposure.role, parallel(1, -1), exposure.relative, whole_currency=True)
        delta = self._deltas(options, whole_currency=True).sum(axis=1)
        cvr = np.outer(shock * delta, [1, -1]) - book.change(at, bump, scale=shock * options.weight)
        is_cross = ~(book.where("currency", self.reporting) | book.where("underlying", self.reporting))[at]
        factor = with_columns(factor, label2=choose(is_cross & (risk_class == "fx"), CROSS, None))
        yield _melted(factor, risk_type(risk_class, "curvature"), cvr, [UP, DOWN], keep_zeros=True)
        if risk_class == "fx" and self.rules.fx.divide_curvature == "all":
            # MAR21.98: the reporting currency rises against all others when they all fall.
            home = with_columns(factor.filter(~is_cross), qualifier=self.reporting, bucket=self.reporting)
            yield _melted(home, "FX_CURV", cvr[~is_cross], [DOWN, UP], keep_zeros=True)

    def deltas_and_curvature(self) -> Iterator[pa.Table]:
        for exposure in (*self._rates(), *self._credit(), *self._prices()):
            labels: list[str | None] = [tenor_label(tenor) for tenor in exposure.grid] or [None]
            yield _melted(
                exposure.factor, risk_type(exposure.risk_class, "delta"), self._deltas(exposure), labels
            )
            if exposure.has_curvature:
                yield from self._curvature(exposure)

    def vegas(self) -> Iterator[pa.Table]:
        """MAR21.25. Index vega is not looked through (MAR21.32)."""
        book, grid = self.book, self.rules.vega.maturities
        for risk_class in ("equity", "commodity", "fx"):
            at = np.flatnonzero(book.is_option & book.where("asset_class", risk_class))
            name = book.column("underlying", at)
            if risk_class == "equity":
                bucket = self._equity_buckets(name)
            elif risk_class == "commodity":
                name, bucket, _ = self._commodities(at)
            else:
                name = bucket = map_text(pair_label, name, book.column("currency", at))
            amounts = book.elasticity(at, "volatility")[:, None] * grid_weights(book.legs.time[at], grid)
            yield _melted(
                self._factor(at, name, bucket),
                risk_type(risk_class, "vega"),
                amounts,
                [*map(tenor_label, grid)],
            )

    def jumps(self) -> Iterator[pa.Table]:
        """MAR22.11-14. An equity position loses what it would if that share alone fell to nothing (22.5)."""
        book, issuers = self.book, self.reference.issuers
        shares = book.names(np.flatnonzero(book.where("asset_class", "equity")), self.reference.members)
        fall = Bump("price", parallel(-self.drc.lgd["equity"]), relative=True)
        for names, jtd in (
            book.debt_jumps(self.drc.lgd),
            (shares, -book.change(shares.at, fall, scale=shares.weight)[:, 0]),
        ):
            factor = self._factor(
                names.at,
                names.name,
                map_text(lambda name: buckets.default_bucket(issuers[name], self.drc), names.name),
                map_text(lambda rank: rank.upper().replace("_", "-"), book.column("seniority", names.at)),
                map_text(lambda name: buckets.default_quality(issuers[name]), names.name),
            )
            yield _melted(
                with_columns(factor, end_date=book.column("maturity", names.at)),
                "DRC_NS",
                jtd[:, None],
                [None],
            )


def sensitivities(legs: pa.Table, context: Context) -> pa.Table:
    found = _Sensitivities(Book(legs, context))
    rows = net(
        stacked(SENSITIVITIES, [*found.deltas_and_curvature(), *found.vegas(), *found.jumps()]),
        _FACTOR,
        ["amount"],
    )
    rows = rows.filter(
        (floats(rows["amount"]) != 0)
        | map_values(lambda name: name.endswith("CURV"), rows["risk_type"], dtype=bool)
    )
    return weigh(
        shaped(SENSITIVITIES, rows), context.rulebook, context.reporting_currency, context.settings.as_of
    )
