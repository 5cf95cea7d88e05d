"""Legs into gross risk positions in the hierarchy of Table 1: formulas (4) and (5)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    build_table,
    first_rows,
    group_codes,
    group_count,
    is_one_of,
    map_text,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.fuller import NON_HEDGEABLE, FullerRules
from frtb_spark.standardised.equivalents import delta_equivalents
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.fuller.variance import SIZES, intervals_of
from frtb_spark.standardised.issues import issues, with_credit_weights

POSITIONS = schema_of("factor_positions")
KEYS = (
    "component",
    "risk_class",
    "measure",
    "bucket",
    "name",
    "instrument",
    "seniority",
    "years",
    "deferred",
)
AMOUNTS = ("amount", "weighted", *SIZES)
WORLD = "world"
_STEP = 1e-5

Reader = Callable[[Floats], Floats]
Shape = Sequence[Bump]  # bumps whose size is still to be set
_UNSIZED = parallel(0)


def _relative(*roles: str) -> Shape:
    return [Bump(role, _UNSIZED, relative=True) for role in roles]


def forward_share(
    read: Reader, tenor: Floats, spans: Sequence[tuple[float, float, int]], floor: float | None
) -> Floats:
    """A zero rate's move when the forward rates of each (from, to, sign) span move by their own size."""
    total = np.zeros((len(tenor), 1))
    for start, end, sign in spans:
        first, last = np.minimum(tenor, start), np.minimum(tenor, end)
        accrued = read(last) * last[:, None] - read(first) * first[:, None]
        total = total + sign * (
            accrued if floor is None else np.maximum(accrued, floor * (last - first)[:, None])
        )
    return total / np.maximum(tenor, 1e-300)[:, None]


class _Positions:
    def __init__(self, book: Book, rules: FullerRules) -> None:
        self.book, self.rules, self.reference = book, rules, book.context.reference
        self.is_option = book.where("kind", "option", "rate_option", "bond_option")
        trade, own = group_codes(book.table["trade_id"]), np.asarray(book.table["instrument"])
        # A trade is one instrument, though its legs may stand for several.
        first, whole = first_rows(group_codes(trade, own)), np.zeros(group_count(trade), dtype=np.int64)
        np.bitwise_xor.at(whole, trade[first], own[first])
        # A repo's collateral is the bond itself, which nets with a holding of it (BCBS 265, 68 and 69).
        is_repo = book.largest_in_trade(np.arange(len(trade)), book.where("type", "repo", "reverse_repo"))
        self.instrument = np.where(is_repo, own, whole[trade])
        is_derivative = ~book.where("type", *rules.cash_types) | book.has("recovery")
        self.is_derivative = book.largest_in_trade(np.arange(len(trade)), is_derivative)

    def _sized(
        self, risk_class: str, level: str, names: Names, shape: Shape, measure: str = "delta"
    ) -> pa.Table:
        """Options take the six shifts, and so does all credit (Annex 1, footnote 27).

        Volatility is linearised.
        """
        book, at = self.book, names.at

        def change(own: Bools, *sizes: float) -> Floats:
            bumps = (replace(bump, size=parallel(*sizes)) for bump in shape)
            return book.change(at[own], *bumps, scale=names.weight[own])

        slope = change(np.ones(len(at), dtype=bool), _STEP, -_STEP) @ [1, -1] / (2 * _STEP)
        sizes, shifts = (
            np.repeat(slope[:, None], len(SIZES), axis=1),
            intervals_of(self.rules, risk_class, measure, level).shift,
        )
        curved = (self.is_option[at] | (risk_class == "csr_ns")) & (measure == "delta")
        sizes[curved] = change(curved, *shifts) / shifts
        return self._rows(risk_class, level, names, slope, sizes, measure)

    def _rows(
        self, risk_class: str, level: str, names: Names, slope: Floats, sizes: Floats, measure: str = "delta"
    ) -> pa.Table:
        return build_table(
            POSITIONS,
            self.book.rows(names.at),
            component="fuller",
            risk_class=risk_class,
            measure=measure,
            bucket=level,
            name=names.name,
            instrument=self.instrument[names.at] if level == NON_HEDGEABLE else None,
            amount=slope,
            **dict(zip(SIZES, sizes.T, strict=True)),
        )

    def _whole(self, at: Ints, name: Column | str) -> Names:
        return Names(at, pa.repeat(name, len(at)) if isinstance(name, str) else name, np.ones(len(at)))

    def _issuer_levels(self, mask: Bools) -> dict[str, Names]:
        """An index moves by its constituents' share of each factor."""
        book, at, issuers = self.book, np.flatnonzero(mask), self.reference.issuers

        def industries(name: str) -> dict[str, float]:
            shares: dict[str, float] = defaultdict(float)
            for member, weight in self.reference.members(name).items():
                shares[self.rules.industry(issuers[member].sector)] += weight
            return shares

        own = book.names(at, self.reference.members)
        return {"I": self._whole(at, WORLD), "II": book.names(at, industries), "III": own, NON_HEDGEABLE: own}

    def _commodity_levels(self, at: Ints) -> dict[str, Names]:
        facts, name = self.book.context.catalogue.commodities, self.book.column("underlying", at)
        group = map_text(lambda name: facts[name].group if name in facts else "other", name)
        levels = {
            "I": WORLD,
            "II": map_text(self.rules.commodity_type, group),
            "III": group,
            NON_HEDGEABLE: group,
        }
        return {level: self._whole(at, names) for level, names in levels.items()}

    def _only_derivatives(self, names: Names) -> Names:
        own = self.is_derivative[names.at]
        return Names(names.at[own], names.name.filter(own), names.weight[own])

    def equity(self) -> Iterator[pa.Table]:
        for level, names in self._issuer_levels(self.book.where("asset_class", "equity")).items():
            own = self._only_derivatives(names) if level == NON_HEDGEABLE else names
            yield self._sized("equity", level, own, _relative("price"))

    def commodity(self) -> Iterator[pa.Table]:
        """No hedgeable factor tells grades apart, so a spot holding has a non-hedgeable one too."""
        book = self.book
        for level, names in self._commodity_levels(
            np.flatnonzero(book.where("asset_class", "commodity"))
        ).items():
            yield self._sized("commodity", level, names, _relative("price"))
        at = np.flatnonzero(book.where("residual_risk", "exotic"))
        notional = (book.legs.amount * book.fx_rate)[at]
        for level, names in self._commodity_levels(at).items():
            yield self._rows("commodity", level, names, notional, np.outer(notional, np.ones(len(SIZES))))

    def fx(self) -> Iterator[pa.Table]:
        book, reporting = self.book, self.book.context.reporting_currency
        paid = ~book.where("currency", reporting)
        held = book.where("asset_class", "fx") & ~book.where("underlying", reporting)
        # At level I all foreign currencies move together, so a cross rate stands still.
        for mask, roles in (
            (paid & ~held, ["fx"]),
            (held & ~paid, ["price"]),
            (paid & held, ["fx", "price"]),
        ):
            yield self._sized("fx", "I", self._whole(np.flatnonzero(mask), WORLD), _relative(*roles))
        for mask, role, column in ((paid, "fx", "currency"), (held, "price", "underlying")):
            names = self._whole(at := np.flatnonzero(mask), book.column(column, at))
            yield self._sized("fx", "II", names, _relative(role))
            yield self._sized("fx", NON_HEDGEABLE, self._only_derivatives(names), _relative(role))
        in_index = book.index_currencies()
        for level, names in (
            ("I", replace(in_index, name=pa.repeat(WORLD, len(in_index.at)))),
            ("II", in_index),
            (NON_HEDGEABLE, self._only_derivatives(in_index)),
        ):
            yield self._sized("fx", level, names, _relative("price"))

    def rates(self) -> Iterator[pa.Table]:
        """Annex 1, formulas (8) to (11)."""
        book, (short, long) = self.book, self.rules.forward_edges
        spans = {
            f"0-{short:g}y": (0, short, 1),
            f"{short:g}-{long:g}y": (short, long, 1),
            f"{long:g}y+": (long, np.inf, 1),
        }
        whole, slope = list(spans.values()), [(0, short, -1), (long, np.inf, 1)]
        factors = [("I", None, whole), ("II", "", whole), ("III", " slope", slope)]
        factors += [
            (level, f" {name}", [span]) for level in ("IV", NON_HEDGEABLE) for name, span in spans.items()
        ]
        for role, mask, column in (
            ("discount", book.has("discount_curve"), "currency"),
            ("projection", ~book.has("discount_curve") & book.where("kind", "floating"), "currency"),
            ("carry", book.where("asset_class", "fx"), "underlying"),
        ):
            currency = book.column(column, at := np.flatnonzero(mask))
            for level, suffix, moved in factors:
                name = WORLD if suffix is None else map_text(lambda code, s=suffix: code + s, currency)
                base = partial(forward_share, spans=moved, floor=self.rules.rate_floor)
                shape = [Bump(role, _UNSIZED, whole_currency=True, base=base)]
                yield self._sized("girr", level, self._whole(at, name), shape)

    def credit(self) -> Iterator[pa.Table]:
        """Annex 1, formula (12). With no curve, the spread is the one that the price implies."""
        book, floor = self.book, -np.inf if self.rules.spread_floor is None else self.rules.spread_floor
        counts = book.is_debt & ~book.where("issuer", *self.rules.own_issuers)
        on_curve = [Bump("spread", _UNSIZED, base=lambda read, tenor: np.maximum(read(tenor), floor))]
        for level, names in self._issuer_levels(counts & book.has("spread_curve")).items():
            yield self._sized("csr_ns", level, names, on_curve)
        tranche = book.column("tranche", at := np.flatnonzero(book.has("tranche")))
        pools = {"I": WORLD, "II": "securitisation", "III": tranche, NON_HEDGEABLE: tranche}
        implied = np.maximum(book.legs.spread * book.legs.loss_rate, floor)
        for level, names in (
            *self._issuer_levels(counts & ~book.has("spread_curve") & book.has("spread")).items(),
            *((level, self._whole(at, name)) for level, name in pools.items()),
        ):
            scaled = replace(names, weight=names.weight * implied[names.at])
            yield self._sized("csr_ns", level, scaled, [Bump("spread", _UNSIZED)])

    def volatility(self) -> Iterator[pa.Table]:
        """The hierarchy is the underlying's (Annex 2, Example 1a). An index's volatility is its own."""
        book, issuers = self.book, self.reference.issuers

        def options(asset_class: str) -> Ints:
            return np.flatnonzero(book.is_option & book.where("asset_class", asset_class))

        def levels(at: Ints, *names: Column) -> dict[str, Names]:
            named = dict(zip(("I", "II", "III"), (WORLD, *names), strict=False)) | {NON_HEDGEABLE: names[-1]}
            return {level: self._whole(at, name) for level, name in named.items()}

        shares, pairs, rates = (
            options("equity"),
            options("fx"),
            np.flatnonzero(self.is_option & ~book.is_option),
        )
        share = book.column("underlying", shares)
        for risk_class, found in {
            "equity": levels(
                shares, map_text(lambda name: self.rules.industry(issuers[name].sector), share), share
            ),
            "commodity": self._commodity_levels(options("commodity")),
            "fx": levels(pairs, book.fx_pairs(pairs)[0]),
            "girr": levels(rates, book.column("currency", rates), book.column("underlying", rates)),
        }.items():
            for level, names in found.items():
                yield self._sized(risk_class, level, names, _relative("volatility"), "vega")

    def default(self) -> Iterator[pa.Table]:
        for book in (self.book, delta_equivalents(self.book)):
            rows = with_credit_weights(issues(book, always_look_through=True), book.context)
            rows = rows.filter(~is_one_of(rows["name"], *self.rules.own_issuers))
            yield build_table(POSITIONS, rows, component="drc")


def positions(legs: pa.Table, context: Context) -> pa.Table:
    """`legs` holds whole trades."""
    assert context.rulebook.fuller
    found = _Positions(book := Book(legs, context), context.rulebook.fuller)
    steps = (
        found.equity,
        found.commodity,
        found.fx,
        found.rates,
        found.credit,
        found.volatility,
        found.default,
    )
    return book.finished((part for step in steps for part in step()), POSITIONS, AMOUNTS)
