"""Which supplied jumps to default have default losses behind them, and so leave the standardised charge."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates, as_floats, map_values, matching_rows, net_rows, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.default_risk.exposures import YEAR, days_held

_LEAST_SHARE = 0.9  # of a jump to default: two systems' figures for one position never quite agree


def obligors_covered(jumps: pa.Table, default_losses: pa.Table, context: Context) -> set[tuple[str, str]]:
    """Give the desks and obligors of `jumps` whose `default_losses` are there, and are not too small.

    `jumps` has each one's net long jump to default as `weighted`, which is scaled for maturity. The default
    losses are put on the same terms (MAR22.11-18).
    """
    rules = context.rulebook.drc
    if rules is None or not len(jumps):
        return set()
    recovery = 1 - map_values(rules.lgd.__getitem__, default_losses["seniority"])
    years = np.maximum(days_held(as_dates(default_losses["maturity"]), context) / YEAR, rules.min_maturity)
    jump = (as_floats(default_losses["loss"]) - recovery * as_floats(default_losses["face"], 0.0)) * years
    by_row = with_columns(default_losses, obligor=default_losses["issuer_id"], jump=jump)
    modelled = net_rows(by_row, ("desk", "obligor"), ["jump"])
    row, standardised = matching_rows(modelled, jumps, ("desk", "obligor")), as_floats(jumps["weighted"])
    is_enough = (standardised <= 0) | (
        np.append(as_floats(modelled["jump"]), 0.0)[row] >= _LEAST_SHARE * standardised
    )
    covered = jumps.filter((row >= 0) & is_enough)
    return set(zip(covered["desk"].to_pylist(), covered["obligor"].to_pylist(), strict=True))
