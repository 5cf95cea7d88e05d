"""Each factor's shock in each stress test (BCBS 265, 200-201)."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.market.catalogue import Catalogue, RiskFactor
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.scenarios.shocks import shocks_between


def written_shocks(settings: Settings, catalogue: Catalogue) -> dict[str, dict[str, float]]:
    """By test, then by factor. The most specific key wins: a factor's id, its curve, then its family."""
    found: dict[str, dict[str, float]] = {}
    factors = [
        (factor, (factor.factor_id, f"{family}:{name}", family))
        for (family, name), curve in catalogue.curves.items()
        for factor in curve.factors
    ]
    for name, test in settings.stress_tests.items():
        if unknown := test.shocks.keys() - {key for _, keys in factors for key in keys}:
            raise InputError(
                f"stress test {name}: '{min(unknown)}' is no risk factor, curve (family:name) or "
                "family of the catalogue"
            )
        if test.end and test.end > settings.run_date:
            raise InputError(f"stress test {name} ends after the run date")
        found[name] = {
            f.factor_id: next((test.shocks[key] for key in keys if key in test.shocks), 0.0)
            for f, keys in factors
        }
        if wiped := [f.factor_id for f, _ in factors if f.relative and found[name][f.factor_id] <= -1]:
            raise InputError(
                f"stress test {name}: {wiped[0]} takes a relative shock, so write a fall of 30% as -0.3"
            )
    return found


def stress_shocks(
    factor: RiskFactor, history: pa.Table, written: dict[str, dict[str, float]], settings: Settings
) -> Floats:
    """One for each test, in the order of the setting."""
    shocks = []
    for name, test in settings.stress_tests.items():
        if test.shocks:
            shocks.append(written[name][factor.factor_id])
            continue
        days = np.array([test.start, test.end], dtype="datetime64[D]")
        try:
            shocks.append(
                shocks_between(factor, history, days, np.array([0]), np.array([1]), settings).values[0]
            )
        except InputError as error:
            raise InputError(f"{error} (for the stress test {name})") from None
    return np.array(shocks, dtype=float)
