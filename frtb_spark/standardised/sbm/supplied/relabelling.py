"""Supplied rows as the bank would write them after a rating, another fact of an issuer or a rule has changed.

A file states each row's bucket and credit quality, so no such change reaches them by itself.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isclose
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import distinct_rows, map_text, with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.conventions.ratings import is_investment_grade, parse_rating
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.inputs.tables.values import parse_number
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.labels import RISK_TYPES, ZERO_WEIGHT
from frtb_spark.standardised.sbm.pools import PoolName, read_pool_names, write_pool_names
from frtb_spark.standardised.sbm.supplied.conflicts import bucket_finder, default_qualities_of
from frtb_spark.standardised.sbm.tranche_jumps import weight_in_a_pool
from frtb_spark.standardised.sbm.weights import default_weight
from frtb_spark.standardised.shared.tranche_weights import default_risk_weight

_UNTRANCHED = ("INDEX", "SINGLE-NAME")
_WRITTEN_DIGITS = 1e-6  # A weight in a file may be rounded.


def _number(text: str | None) -> float | None:
    try:
        return parse_number(text or "")
    except ValueError:
        return None


def stated_rating(quality: str | None) -> str | None:
    """Give the rating in a supplied `credit_quality`, or None where that is blank or a weight."""
    try:
        return parse_rating(quality) if quality else None
    except ValueError:
        return None


def _plain(bucket: str) -> str:
    """Give a bucket as the engine writes it, so that `3.0` is `3`."""
    number = _number(bucket)
    return bucket.lower() if number is None else f"{number:g}"


def _rules(context: Context) -> SbmRules:
    assert context.rulebook.sbm
    return context.rulebook.sbm


def _at_grade(name: str, bucket: str, rating: str, sectors: Iterable[Sequence[str]]) -> str:
    """Give the bucket of a name's sector at a rating. Of each sector's buckets, high yield is last."""
    own = [sector for sector in sectors if bucket in sector]
    if not is_investment_grade(rating):
        candidates = {sector[-1] for sector in own}
    else:
        candidates = {one for sector in own if bucket not in sector[:-1] for one in sector[:-1]}
    if len(candidates) > 1:
        raise InputError(
            f"at {rating}, {name} could go from bucket {bucket} to {' or '.join(sorted(candidates))}: "
            "list it in issuers or tranches"
        )
    return candidates.pop() if candidates else bucket


class Rerating(NamedTuple):
    """A name's move from one rating to another."""

    name: str
    was: str | None  # None if only supplied rows know the name, and they state no one rating
    now: str


class _Row(NamedTuple):
    """The columns of a supplied row on which its new bucket and credit quality depend."""

    risk_type: str
    qualifier: str | None
    bucket: str | None
    credit_quality: str | None
    covered_bond_ind: bool | None
    label1: str | None
    label2: str | None
    attachment: float | None
    detachment: float | None


@dataclass(frozen=True)
class _Relabeller:
    """Each method takes a row's labels as they were written for `old`, and gives one as it is for `new`."""

    old: Context
    new: Context
    unlisted: Mapping[str, Rerating]

    def _is_listed(self, name: str | None) -> bool:
        return name in self.old.reference.issuers and name in self.new.reference.issuers

    def _rerated(self, name: str, quality: str) -> str:
        return self.unlisted[name].now if name in self.unlisted else quality

    def _is_covered(self, row: _Row) -> bool:
        in_covered_bucket = _plain(row.bucket or "") in _rules(self.old).csr_ns.covered_buckets
        is_credit = RISK_TYPES[row.risk_type][:2] == ("sbm", "csr_ns")
        return is_credit and (in_covered_bucket or bool(row.covered_bond_ind))

    def _follows_issuer(self, name: str, quality: str | None) -> bool:
        """Say whether a covered bond's row has its issuer's rating for those, and none of its own."""
        if move := self.unlisted.get(name):
            return move.was is None or stated_rating(quality) in (None, move.was)
        return self._is_listed(name) and stated_rating(quality) in (
            None,
            self.old.reference.issuers[name].rating_of("covered"),
        )

    @cached_property
    def _finders(self) -> list[Callable[[str, str, str], str]]:
        return [bucket_finder(self.old), bucket_finder(self.new)]

    def bucket(self, row: _Row) -> str | None:
        risk_type, name, bucket, quality, *_ = row
        if name is None or bucket is None:
            return bucket
        component, risk_class, _ = RISK_TYPES[risk_type]
        plain, rules = _plain(bucket), _rules(self.new)
        if self._is_covered(row) and not self._follows_issuer(name, quality):
            return bucket
        if name in self.unlisted and self._is_covered(row) and plain in rules.csr_ns.covered_buckets:
            # Only banks issue covered bonds, and below investment grade those lose their bucket (MAR21.51).
            high_yield = rules.csr_ns.high_yield_covered_bucket or rules.csr_ns.sectors["financial"][-1]
            return bucket if is_investment_grade(self.unlisted[name].now) else high_yield
        if name not in self.unlisted and self._is_covered(row):
            was, now = (
                buckets.credit_bucket(name, "covered", one.reference, _rules(one))
                for one in (self.old, self.new)
            )
            return now if was == plain else bucket
        if name in self.unlisted and component == "sbm" and risk_class.startswith("csr"):
            sectors = rules.csr_snc.sectors if risk_class == "csr_snc" else rules.csr_ns.sectors
            return _at_grade(name, plain, self.unlisted[name].now, sectors.values())
        was, now = (find(risk_type, name, plain) for find in self._finders)
        return bucket if now in (was, plain) else now

    def _obligor_quality(self, name: str, quality: str) -> str:
        is_zero = quality.upper() == ZERO_WEIGHT
        if not self._is_listed(name):
            return quality if is_zero else self._rerated(name, quality)
        was, now = (
            default_qualities_of(one.reference.issuers[name], one.rulebook) for one in (self.old, self.new)
        )
        if was == now or (is_zero and ZERO_WEIGHT in now):
            return quality
        return buckets.default_quality(self.new.reference.issuers[name], None, self.new.rulebook)

    def _tranche(self, name: str, row: _Row) -> Tranche | None:
        """Find a row's tranche: by its id, or in the correlation portfolio by its pool and its edges."""
        tranches, span, edges = self.old.reference.tranches, row.label1, (row.attachment, row.detachment)
        in_pool = (one for one in tranches.values() if one.correlation_trading and one.pool_id == name)
        return tranches.get(name) or next(
            (one for one in in_pool if span == one.span or edges == (one.attachment, one.detachment)), None
        )

    def _tranche_quality(self, was: Tranche, quality: str) -> str:
        now = self.new.reference.tranches.get(was.tranche_id, was)
        if (weight := _number(quality)) is None:
            return quality if now.rating == was.rating else now.rating

        def as_written(tranche: Tranche, context: Context) -> float:
            rules = context.rulebook.securitisation
            unit = rules.capital_ratio if context.settings.tranche_weights == "banking_book" else 1.0
            return default_risk_weight(tranche, rules) / unit

        old_weight, new_weight = as_written(was, self.old), as_written(now, self.new)
        follows = old_weight != new_weight and isclose(weight, old_weight, rel_tol=_WRITTEN_DIGITS)
        return repr(new_weight) if follows else quality

    def _covered_quality(self, name: str, quality: str | None) -> str | None:
        if not self._follows_issuer(name, quality):
            return quality
        if name in self.unlisted:
            return self.unlisted[name].now
        return self.new.reference.issuers[name].rating_of("covered")

    def quality(self, row: _Row) -> str | None:
        risk_type, name, _, quality, *_ = row
        if name and self._is_covered(row) and stated_rating(quality):
            return self._covered_quality(name, quality)
        if name is None or quality is None or RISK_TYPES[risk_type][0] != "drc":
            return quality
        if risk_type == "DRC_NS" or (risk_type == "DRC_SC" and (row.label2 or "").upper() in _UNTRANCHED):
            return self._obligor_quality(name, quality)
        if tranche := self._tranche(name, row):
            return self._tranche_quality(tranche, quality)
        return self._rerated(name, quality) if _number(quality) is None else quality

    def _pool_weight(self, name: str, stated: float) -> float:
        assert self.new.rulebook.drc
        if name in self.unlisted:
            return default_weight(self.new.rulebook.drc, "", self.unlisted[name].now)
        if not self._is_listed(name):
            return stated
        was, now = weight_in_a_pool(name, self.old), weight_in_a_pool(name, self.new)
        return stated if was == now else now

    def pool_names(self, text: str | None) -> str | None:
        try:
            names = read_pool_names(text or "")
        except ValueError:  # It is blank, or `normalise` will refuse it.
            return text
        now = {name: PoolName(share, self._pool_weight(name, old)) for name, (share, old) in names.items()}
        return text if now == names else write_pool_names(now)


def relabelled(supplied: pa.Table, old: Context, new: Context, unlisted: Mapping[str, Rerating]) -> pa.Table:
    """Give `supplied_sensitivities` that were written for `old`, with the labels that `new` gives them.

    `unlisted` has the new ratings of names that only these rows know. Amounts stay as they are.
    """
    if not (len(supplied) and old.rulebook.sbm and new.rulebook.sbm):
        return supplied
    relabeller = _Relabeller(old, new, unlisted)
    labels, codes = distinct_rows(*(supplied[name] for name in _Row._fields))
    rows = list(map(_Row._make, labels))
    return with_columns(
        supplied,
        bucket=pa.array(map(relabeller.bucket, rows), pa.string()).take(codes),
        credit_quality=pa.array(map(relabeller.quality, rows), pa.string()).take(codes),
        pool_names=map_text(relabeller.pool_names, supplied["pool_names"]),
    )
