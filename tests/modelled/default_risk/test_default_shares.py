"""Default risk shared among desks, against arithmetic and a plain simulation."""

import numpy as np
import pyarrow as pa
import pytest
from scipy.special import ndtri

from frtb_spark.modelled.default_risk.allocation import default_contributions
from frtb_spark.modelled.default_risk.exposures import DESK_EXPOSURES
from frtb_spark.modelled.default_risk.portfolios import desk_shares, portfolio_paths
from tests.support import Bank, select


def shares(pds, holdings, parts=1):
    """Give the quantile and the desks' shares, for share holdings as (desk, obligor, value)."""
    bank = Bank({"rules": {"default_model": {"paths": 400_000}}})
    for name, pd in pds.items():
        bank.issuer(name, pd=pd, country_loading=0.5, sector_loading=0)
    rows = [
        {"desk": desk, "obligor": name, "loss": value, "days": 365, "price": 1.0, "face": 0.0}
        for desk, name, value in holdings
    ]
    exposures, context = pa.Table.from_pylist(rows, DESK_EXPOSURES), bank.context()
    (paths,) = portfolio_paths(exposures, [], {}, context).values()
    worst = [paths.worst_paths(range(part, paths.blocks, parts)) for part in range(parts)]
    numbers, losses = (np.concatenate(both) for both in zip(*worst, strict=True))
    chosen, by_desk = paths.paths_at_quantile(numbers, losses), desk_shares(exposures, paths, context)
    quantile = paths.quantile(losses).value
    found = default_contributions(by_desk.losses(by_desk.blocks_of(chosen), chosen), quantile)
    return quantile, {row["desk"]: row["contribution"] for row in select(found)}


def test_the_default_at_the_quantile_is_shared_as_it_is_held():
    holdings = [("Long", "X", 100), ("Hedge", "X", -30), ("Safe", "Y", 1000)]
    assert shares({"X": 0.01, "Y": 0.0}, holdings) == (
        70,
        pytest.approx({"Long": 100, "Hedge": -30, "Safe": 0}),
    )


def test_shares_agree_with_a_plain_simulation_and_not_with_the_tasks():
    rng = np.random.default_rng(3)
    pds, values = np.repeat([0.002, 0.03], 15), rng.uniform(50, 150, 30)
    holdings = [("Sound" if n < 15 else "Weak", f"N{n}", values[n]) for n in range(30)]
    quantile, found = shares({f"N{n}": pd for n, pd in enumerate(pds)}, holdings)
    assets = 0.5 * rng.standard_normal((1_000_000, 1)) + 0.75**0.5 * rng.standard_normal((1_000_000, 30))
    losses = (assets < ndtri(pds)) * values
    near = losses[np.argsort(-losses.sum(axis=1))[800:1200]]
    assert sum(found.values()) == pytest.approx(quantile, rel=1e-12)
    # Some 80 paths stand behind the share, whose standard error is then about 0.012.
    assert found["Sound"] / quantile == pytest.approx(near[:, :15].sum() / near.sum(), abs=0.04)
    assert shares({f"N{n}": pd for n, pd in enumerate(pds)}, holdings, parts=3) == (quantile, found)
