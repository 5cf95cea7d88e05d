"""Seeded positions of the simplified approach and of BaFin's, on few names, so that most of them offset."""

from datetime import date

import pyarrow as pa

from frtb_spark.common.declarations import schema_of

DESKS = {"A": "Bank", "B": "Bank", "C": "Branch", "D": "Branch", "E": "Bank"}
RANKS = ("covered", "senior", "non_senior")


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def debt(rng, rules):
    face, weight = rng.normal(), rng.uniform(0.01, 0.12)
    risk_class, bucket = pick(
        rng, *[("csr_ns", "other")] * 4, ("csr_snc", "securitisation"), ("csr_sc", "correlation")
    )
    yield {
        "component": "specific",
        "risk_class": risk_class,
        "bucket": bucket,
        "name": pick(rng, "X", "Y"),
        "label": pick(rng, "cash", "cash", "derivative", "derivative", "deferred"),
        "instrument": pick(rng, 1, 2),
        "security_id": pick(rng, None, "ISIN", "ISIN"),
        "seniority": pick(rng, "senior", *RANKS),
        "amount": face * rng.uniform(0.8, 1.1),
        "face": face,
        "weighted": face * weight,
        "weighted_if_short": face * weight * rng.uniform(),
    }


def weighted(rng, weight, component, risk_class, bucket, **labels):
    amount = rng.normal()
    place = {"component": component, "risk_class": risk_class, "bucket": bucket}
    return place | labels | {"amount": amount, "weighted": weight * amount}


def ladders(rng, rules):
    band = int(rng.integers(1, 4 if rules.general.zones_in_use else 16))
    bucket, name = pick(rng, *[("USD", None), ("EUR", None)] * 2, *[("minor currencies", x) for x in "PQ"])
    yield weighted(
        rng, band / 200, "general", "girr", bucket, name=name, band=band, instrument=pick(rng, 1, 2)
    )
    band, grade = int(rng.integers(1, 8)), pick(rng, "WTI", "COPPER")
    ladder = rules.commodity.ladder_of("metals") if grade == "COPPER" else None
    day = date(2025, band, pick(rng, 1, 2))
    yield weighted(rng, 0.15, "general", "commodity", grade, label=ladder, band=band, maturity=day)


def prices(rng, rules):
    market = pick(rng, "US", "DE")
    yield weighted(rng, 0.08, "general", "equity", market)
    index = {"name": "WIDE", "label": "index", "maturity": date(2025, pick(rng, 3, 6), 1)}
    yield weighted(
        rng, 0.08, "specific", "equity", market, **pick(rng, index, {"name": "X", "label": "share"})
    )
    yield weighted(rng, 0.08, "general", "fx", pick(rng, "EUR", "DKK", "GBP", "CHF", "JPY", "gold"))


def options(rng, rules):
    place = {"component": "options", "risk_class": "equity", "bucket": pick(rng, "US", "DE")}
    if rules.options.method != "simplified":
        labels = (
            ("gamma", "vega") if rules.options.method == "delta_plus" else ("+0%/up", "+0%/down", "-1%/up")
        )
        yield from (place | {"label": label, "weighted": rng.normal() / 10} for label in labels)
        return
    place["name"], amount = pick(rng, "X", "Y"), rng.normal()
    if rng.uniform() < 0.4:
        yield place | {"label": "hedge", "amount": amount, "weighted": 0.16 * amount}
        return
    option = place | {"instrument": 1 if amount > 0 else -1, "amount": amount}
    yield from (
        option | {"label": x, "weighted": abs(amount) * rng.uniform(0, 0.16)} for x in ("alone", "hedged")
    )


def factors(rng, rules):
    amount = rng.normal()
    level = pick(rng, "I", "II", "non_hedgeable")
    yield {
        "component": "fuller",
        "risk_class": pick(rng, "equity", "fx", "girr"),
        "measure": pick(rng, "delta", "vega"),
        "bucket": level,
        "name": pick(rng, "X", "Y"),
        "instrument": pick(rng, 1, 2) if level == "non_hedgeable" else None,
        "amount": amount,
    } | {f"size_{number}": amount + rng.normal() / 3 for number in range(1, 7)}


def defaults(rng, rules):
    yield weighted(
        rng,
        rng.uniform(0.04, 0.12),
        "drc",
        pick(rng, "csr_ns", "csr_ns", "csr_ns", "csr_snc"),
        pick(rng, "corporate", "bank"),
        name=pick(rng, "X", "Y"),
        instrument=int(rng.integers(10**9)),
        seniority=pick(rng, *RANKS),
        years=pick(rng, 0.1, 1.0, 7.0, rng.uniform(0, 6), rng.uniform(0, 6)),
        deferred=bool(rng.uniform() < 0.1),
    )


def issues(rng, rules):
    yield weighted(rng, 0.08, "credit", "csr_ns", pick(rng, "bank", "corporate"), name=pick(rng, *"XYZ"))


def random_positions(rng, rulebook, table, trades=150):
    """Each trade has rows in every charge of the rulebook's method."""
    kinds = (debt, ladders, prices, options) if rulebook.simplified else (issues,)
    if table == "factor_positions":
        kinds = (factors, defaults)
    owners = [{"trade_id": f"T{number}", "desk": pick(rng, *DESKS)} for number in range(trades)]
    rows = [owner | row for owner in owners for kind in kinds for row in kind(rng, rulebook.simplified)]
    return pa.Table.from_pylist(rows, schema_of(table))
