"""The default simulation on Spark: 5,000 obligors and a million paths, beside drawing its random numbers."""

import time
import tracemalloc

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import build_table
from frtb_spark.engine.frames import parallelism
from frtb_spark.engine.session import spark_session
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.defaults import Defaults
from frtb_spark.modelled.default_risk.exposures import EXPOSURES
from frtb_spark.modelled.default_risk.obligors import obligors_of
from frtb_spark.modelled.default_risk.simulation import Paths
from frtb_spark.pipeline.modelled.defaults import simulated_quantiles
from frtb_spark.rules.rulebook import load_rulebook

OBLIGORS, COUNTRIES, SECTORS = 5000, 20, 12


def book() -> Paths:
    """Give the paths of long and short senior debt, with default probabilities from 0.03% to 10%."""
    rng, rules = np.random.default_rng(1), load_rulebook("basel-2019").default_model
    issuers = [
        Issuer(
            f"{n:04}",
            str(rng.integers(SECTORS)),
            str(rng.integers(COUNTRIES)),
            "UNRATED",
            None,
            None,
            None,
            None,
            None,
            10 ** rng.uniform(-3.5, -1),
            rng.uniform(0.2, 0.5),
            rng.uniform(0.1, 0.3),
        )
        for n in range(OBLIGORS)
    ]
    face = rng.normal(1, 1, OBLIGORS)
    exposures = build_table(
        EXPOSURES,
        pa.table({"obligor": [one.issuer_id for one in issuers]}),
        seniority="senior",
        days=rng.integers(1, 366, OBLIGORS),
        price=1.0,
        loss=face,
        face=face,
    )
    return Paths(Defaults(obligors_of(issuers, {}, rules), issuers, exposures, rules), rules)


def main() -> None:
    """Print the simulation's quantile, its time beside drawing the normals, and a task's peak memory."""
    paths, rng = book(), np.random.default_rng(0)
    start = time.perf_counter()
    for _ in range(100):
        rng.standard_normal((OBLIGORS, paths.block_size))
    normals = (time.perf_counter() - start) * paths.blocks / 100

    peaks = []
    for blocks in (10, 100):
        tracemalloc.start()
        paths.worst(range(blocks))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()

    with spark_session(None, {}) as spark:
        start = time.perf_counter()
        found = simulated_quantiles(spark, [paths])[0]
        seconds, cores = time.perf_counter() - start, parallelism(spark)
    print(f"99.9% loss {found.value:.1f}, within {found.low:.1f} to {found.high:.1f}")
    print(
        f"{seconds:.1f} s on {cores} cores: {seconds * cores / normals:.2f} of the time of "
        "one normal draw a cell"
    )
    print(
        f"a task's peak is {peaks[0] / 1e6:.0f} MB; with ten times the paths, "
        f"{peaks[1] / peaks[0]:.2f} of that"
    )


if __name__ == "__main__":
    main()
