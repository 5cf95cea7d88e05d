"""The paper's six simulations. docs/methodology/best-study.md lists what is assumed beyond the paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.best_study.engine import Portfolios, end_dates
from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.conventions.ratings import by_rating
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.shared.securitisation import sec_erba
from frtb_spark.standardised.simplified.debt import debt_weight
from frtb_spark.standardised.simplified.rows import band_of

RULEBOOK = load_rulebook("basel-2019")
assert RULEBOOK.simplified
SSA, CREDIT = RULEBOOK.simplified, load_rulebook("banking-book").credit
ORDINARY = np.array(["DKK", "PLN", "CZK", "HUF", "ILS", "THB", "CLP"])
MAJOR = np.array(["USD", "GBP", "AUD", "JPY", "SEK", "CAD", "EUR"])
MAJOR_PAIRS = np.array(["USD", "GBP", "AUD", "JPY", "SEK", "CAD", "CHF"])
GRADES = np.array(["AA", "A", "BBB", "BB", "B"])
Figures = dict[str, Floats]
Ranges = Sequence[tuple[float, float]]


class Draw:
    """Random numbers for `count` portfolios at once. A managed one keeps to the paper's ranges of shares."""

    def __init__(self, seed: int, count: int, long_only: bool, managed: bool) -> None:
        self.rng = np.random.default_rng(seed)
        self.count = count
        self.long_only = long_only
        self.managed = managed

    def uniform(self, size: int) -> Floats:
        """Draw (portfolios, size) numbers between zero and one."""
        return self.rng.uniform(size=(self.count, size))

    def portfolios(self, sizes: Floats) -> Portfolios:
        """Give portfolios of those sizes, with random signs unless they are long only."""
        signs = self.rng.choice([-1, 1], sizes.shape)
        return Portfolios(sizes if self.long_only else sizes * signs)

    def integers(self, first: Ints, choices: Ints) -> Ints:
        """Draw for each position one of the `choices` whole numbers that begin at `first`."""
        return first + (self.uniform(len(first)) * choices).astype(np.int64)

    def shares(self, ranges: Ranges) -> Floats:
        """Draw shares, each uniform in its range, and scale them to add up to one."""
        drawn = self.rng.uniform(np.array(ranges)[:, 0], np.array(ranges)[:, 1], (self.count, len(ranges)))
        return np.asarray(drawn / drawn.sum(axis=1, keepdims=True))


def _scaled(sizes: Floats, group: NDArray[Any], shares: Floats) -> Floats:
    """Scale the sizes so that each group of a portfolio's positions makes up its share."""
    place = (np.arange(len(sizes))[:, None], np.broadcast_to(group, sizes.shape))
    sums = np.zeros_like(shares)
    np.add.at(sums, place, sizes)
    return np.asarray(sizes * shares[place] / sums[place])


def rates(draw: Draw) -> Figures:
    """Charge a position in each of 13 duration bands of seven currencies."""
    currency, band = np.divmod(np.arange(7 * 13), 13)
    edges = np.array([0, *SSA.general.low_coupon_edges])
    duration = edges[band] + draw.uniform(len(band)) * np.diff(edges)[band]
    book = draw.portfolios(draw.uniform(len(band)))
    delta: dict[str, Any] = {
        "risk_type": "GIRR_DELTA",
        "label1": duration.round(2),
        "amount": -book.values * duration,
    }
    ladder = {"component": "general", "risk_class": "girr", "bucket": MAJOR[currency], "band": band + 1}
    return {
        "SBM, ordinary currencies": book.standardised(qualifier=ORDINARY[currency], **delta),
        "SBM, major currencies": book.standardised(qualifier=MAJOR[currency], **delta),
        "SSA": book.simplified(
            ladder | {"weight": duration * np.array(SSA.general.yield_changes)[band]},
            general={"method": "duration"},
        ),
    }


def credit(draw: Draw) -> Figures:
    """Charge 15 bonds in each of 15 credit spread buckets."""
    bucket = np.arange(15 * 15) // 15 + 1
    sector = np.select(
        [np.isin(bucket, (1, 9)), np.isin(bucket, (3, 8, 11))], ["sovereign", "financial"], "other"
    )
    years = draw.uniform(len(bucket)) * np.where(sector == "sovereign", 10, 5)
    grade, sizes = draw.integers(3 * (bucket > 8), 3 - (bucket > 8)), draw.uniform(len(bucket))
    is_exempt = draw.managed & (bucket == 1)
    if draw.managed:
        government = 0.4 + 0.1 * draw.uniform(1)
        others = (1 - government) * draw.shares([(0, 10), (40, 50), (40, 50), (0, 8), (0, 2)])
        sizes = _scaled(sizes, np.where(is_exempt, 5, grade), np.hstack([others, government]))
    book, rating = draw.portfolios(sizes), GRADES[np.where(is_exempt, 0, grade)]
    spread: dict[str, Any] = {
        "risk_type": "CSR_NS_DELTA",
        "bucket": bucket,
        "label1": years.round(2),
        "label2": "BOND",
    }
    default: dict[str, Any] = {
        "risk_type": "DRC_NS",
        "qualifier": book.names,
        "bucket": np.select(
            [sector == "sovereign", np.isin(bucket, (2, 10))], ["Sovereign", "Municipal"], "Corporate"
        ),
        "label2": "SENIOR",
        "credit_quality": np.where(is_exempt, "ZERO_RW", rating),
    }

    def specific(sector: str, rating: str, band: int) -> float:
        return debt_weight(Issuer("", sector, "", rating, *[None] * 8), None, "USD", band, SSA.specific)

    def banking(sector: str, rating: str) -> float:
        assert CREDIT
        return 0.08 * (by_rating(CREDIT.weights[CREDIT.sectors.get(sector, "corporate")], rating) or 0)

    debt = {"risk_class": "csr_ns", "bucket": "all", "label": "cash"}
    bands = band_of(years, SSA.specific.maturity_edges)
    return {
        "SBM": book.standardised(qualifier=book.names, amount=-book.values * years, **spread),
        "DRC": book.standardised(amount=0.75 * book.values, end_date=end_dates(years), **default),
        "DRC, whole value, no maturity scaling": book.standardised(amount=book.values, **default),
        "SSA": book.simplified(
            debt | {"component": "specific", "weight": book.each(specific, sector, rating, bands)}
        ),
        "Banking book": book.simplified(
            debt | {"component": "credit", "weight": book.each(banking, sector, rating)},
            rulebook="banking-book",
        ),
    }


def securitisations(draw: Draw) -> Figures:
    """Charge 15 tranches for each of five kinds of pool and three credit qualities."""
    kind, quality = np.divmod(np.arange(15 * 15) // 15, 3)
    grade = draw.integers(np.array([0, 2, 5])[quality], np.array([2, 3, 3])[quality])
    sizes = draw.uniform(len(kind))
    if draw.managed:
        mortgages = [(44, 59), (20, 24), (12, 21), (6, 11), (0, 3), *[(0, 1)] * 3]
        others = [(36, 50), (20, 28), (18, 30), (8, 16), (0, 4), *[(0, 2)] * 3]
        of_kind = draw.shares([(60, 65), (0, 8), (2, 19), (2, 19), (15, 25)])
        shares = [of_kind[:, [n]] * draw.shares(others if n else mortgages) for n in range(5)]
        sizes = _scaled(sizes, 8 * kind + grade, np.hstack(shares))
    book, rating = draw.portfolios(sizes), np.array(["AAA", "AA", *GRADES, "CCC"])[grade]
    years = (draw.uniform(len(kind)) * np.where(kind == 0, 10, 5)).round(2)
    stc = draw.uniform(len(kind)) < 0.5
    bucket, thickness = np.array([1, 4, 6, 7, 8])[kind] + 8 * quality, 0.1

    def erba(rating: str, years: float, senior: bool, stc: bool) -> float:
        return 0.08 * sec_erba(RULEBOOK.securitisation, rating, years, thickness, senior=senior, stc=stc)

    default: dict[str, Any] = {
        "risk_type": "DRC_SNC",
        "qualifier": book.names,
        "bucket": kind,
        "label2": np.where(quality == 0, "SENIOR", "NON-SENIOR"),
        "credit_quality": rating,
        "stc": stc,
        "tranche_thickness": thickness,
        "amount": book.values,
    }
    held = {
        "risk_class": "csr_snc",
        "bucket": "all",
        "weight": book.each(erba, rating, years, quality == 0, stc),
    }
    return {
        "SBM": book.standardised(
            risk_type="CSR_SNC_DELTA",
            qualifier=book.names,
            bucket=bucket,
            label1=years,
            label2="BOND",
            amount=-book.values * years,
        ),
        "DRC": book.standardised(end_date=end_dates(years), **default),
        "DRC, no maturity scaling": book.standardised(**default),
        "SSA": book.simplified(held | {"component": "specific", "label": "cash"}),
        "Banking book": book.simplified(held | {"component": "credit"}, rulebook="banking-book"),
    }


def equity(draw: Draw) -> Figures:
    """Charge 15 shares in each of ten buckets."""
    bucket = np.arange(10 * 15) // 15 + 1
    grade, sizes = draw.integers(0 * bucket, np.array(5)), draw.uniform(len(bucket))
    if draw.managed:
        emerging = 0.25 * draw.uniform(1)
        shares = np.hstack([emerging, 1 - emerging, emerging / 4, (1 - emerging) / 4])
        sizes = _scaled(sizes, np.searchsorted([4, 8, 9], bucket), shares)
        odds = draw.shares([(0, 18), (13, 30), (27, 50), (20, 40), (0, 18)]).cumsum(axis=1)
        grade = (draw.uniform(len(bucket))[:, :, None] > odds[:, None, :-1]).sum(axis=2)
    book = draw.portfolios(sizes)
    shares_held: dict[str, Any] = {"qualifier": book.names, "amount": book.values}
    market = {"risk_class": "equity", "bucket": bucket, "name": book.names}
    return {
        "SBM": book.standardised(risk_type="EQ_DELTA", bucket=bucket, label2="SPOT", **shares_held),
        "DRC": book.standardised(
            risk_type="DRC_NS",
            bucket="Corporate",
            label2="EQUITY",
            credit_quality=GRADES[grade],
            **shares_held,
        ),
        "SSA": book.simplified(
            *(
                market | {"component": name, "weight": getattr(SSA.equity, name)}
                for name in ("specific", "general")
            )
        ),
    }


def fx(draw: Draw) -> Figures:
    """Charge positions in two currencies, and in seven."""
    by_approach = {}
    for count in (2, 7):
        book = draw.portfolios(draw.uniform(count))
        for name, codes in (("ordinary", ORDINARY), ("major", MAJOR_PAIRS)):
            by_approach[f"SBM, {count} {name} currencies"] = book.standardised(
                risk_type="FX_DELTA", qualifier=codes[:count], amount=book.values
            )
        net = {"component": "general", "risk_class": "fx", "bucket": ORDINARY[:count], "weight": SSA.fx}
        by_approach[f"SSA, {count} currencies"] = book.simplified(net)
    return by_approach


def commodity(draw: Draw) -> Figures:
    """Charge 15 positions in each of ten commodity buckets."""
    bucket = np.arange(10 * 15) // 15 + 1
    book, band = draw.portfolios(draw.uniform(len(bucket))), draw.integers(0 * bucket, np.array(7))
    held = {
        "component": "general",
        "risk_class": "commodity",
        "bucket": bucket,
        "band": band + 1,
        "weight": 0,
    }
    tenor = np.array([0, 0.25, 0.5, 1, 2, 3, 5])[band]
    delta: dict[str, Any] = {
        "risk_type": "COMM_DELTA",
        "qualifier": book.names,
        "bucket": bucket,
        "label1": tenor,
    }
    delta |= {"label2": "one place", "amount": book.values}
    return {
        "SBM": book.standardised(**delta),
        "SBM, medium scenario": book.standardised("medium", **delta),
        "SSA, ladder": book.simplified(held),
        "SSA, simplified": book.simplified(held, commodity={"method": "simplified"}),
    }
