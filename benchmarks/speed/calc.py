"""`frtb calc`, as a whole process, beside ultibi and beside itself on many more issuers."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.speed.timing import FRTB, Finding, Setup, medians, timed_process

PEER = ("ultibi==0.7.0", "polars==0.20.27", "pyarrow")
GIRR_TENORS = ("0.25", "0.5", "1", "2", "3", "5", "10", "15", "20", "30")
CSR_TENORS = ("0.5", "1", "3", "5", "10")


def write_deltas(file: Path, rows: int, issuers: int) -> Path:
    """Write deltas that are a third each of equity, CSR and GIRR, at random over 20 desks."""
    rng = np.random.default_rng(1)
    kind, issuer = rng.integers(3, size=rows), rng.integers(issuers, size=rows)

    def drawn(*values: str) -> np.ndarray:
        return rng.choice(values, rows)

    name = np.char.add("ISSUER-", issuer.astype(str))
    columns = {
        "PortfolioID": drawn(*(f"Desk {number}" for number in range(20))),
        "TradeID": np.char.add("T", np.arange(rows).astype(str)),
        "RiskType": np.array(["EQ_DELTA", "CSR_NS_DELTA", "GIRR_DELTA"])[kind],
        "Qualifier": np.where(kind == 2, drawn("USD", "EUR", "GBP", "JPY", "CAD"), name),
        "Bucket": np.choose(kind, [(issuer % 10 + 1).astype(str), (issuer % 7 + 1).astype(str), ""]),
        "Label1": np.choose(kind, ["", drawn(*CSR_TENORS), drawn(*GIRR_TENORS)]),
        "Label2": np.choose(kind, ["SPOT", drawn("BOND", "CDS"), drawn("OIS", "3M", "6M")]),
        "Amount": rng.normal(0, 1e5, rows).round(2),
    }
    pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(quoting_style="none"))
    return file


def _peer_python(folder: Path) -> Path:
    """Give the Python of an environment for ultibi alone, since it is GPL and needs an old polars."""
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        install = [FRTB.with_name("uv"), "pip", "install", "--quiet", "--compile-bytecode"]
        subprocess.run([*map(str, install), "--python", str(folder), *PEER], check=True)
        (folder / "ready").touch()
    return folder / "bin/python"


def _check_equal(ours: str, theirs: str) -> None:
    """Compare all charges but CSR, where the peer's matrix between buckets is asymmetric."""
    own = {
        (row["node"], row["risk_class"], row["scenario"]): row["amount"]
        for row in json.loads(ours)["charges"]
    }
    peer = {tuple(key): amount for *key, amount in json.loads(theirs)}
    assert own.keys() == peer.keys()
    keys = [key for key in own if key[1] != "csr_ns"]
    np.testing.assert_allclose([own[key] for key in keys], [peer[key] for key in keys], rtol=1e-8)


def run(setup: Setup) -> Iterator[Finding]:
    """Time `frtb calc` beside ultibi, check that they agree, and time it on more issuers."""
    rows = setup.sized(1_000_000)
    few, many = (write_deltas(setup.folder / f"deltas-{n}.csv", rows, n) for n in (2_000, 50_000))
    peer = _peer_python(setup.folder / "ultibi"), Path(__file__).with_name("ultibi_side.py")
    works = [partial(timed_process, FRTB, "calc", file, "--format", "json") for file in (few, many)]
    ours, wide, theirs = medians([*works, partial(timed_process, peer[0], "-I", peer[1], few)], setup.repeats)
    _check_equal(ours.output, theirs.output)
    work = f"`frtb calc`, {rows:,} delta rows, 2,000 issuers"
    yield Finding(work, ours, "ultibi 0.7.0", theirs, "5x faster, under 0.25x its memory")
    yield Finding("The same with 50,000 issuers", wide, "2,000 issuers", ours, "at most 2x")
