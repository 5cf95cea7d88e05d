"""The two maturity ladders, for many ladders at once. Arrays are (ladders, bands); shorts are positive."""

import numpy as np

from frtb_spark.rules.simplified import CommodityRisk, GeneralRisk
from frtb_spark.standardised.shared.tracing import Traced, chosen, smaller

_ROUNDING = 1e-11  # of a ladder's gross positions


def offset(first: Traced, second: Traced) -> tuple[Traced, Traced, Traced]:
    """Match two signed nets. Give what is matched, and what is left of each."""
    matched = chosen(first.value * second.value < 0, smaller(abs(first), abs(second)), 0.0)
    return matched, first - matched * np.sign(first.value), second - matched * np.sign(second.value)


def _across_zones(zone_nets: Traced, rules: GeneralRisk) -> dict[str, Traced]:
    """Give the disallowances between three zones, and the net charge. `zone_nets` is (ladders, 3)."""
    near, zone_1, zone_2 = offset(zone_nets[:, 0], zone_nets[:, 1])
    far, _, zone_3 = offset(zone_2, zone_nets[:, 2])
    outer, _, _ = offset(zone_1, zone_3)
    return {
        "between_zones": rules.adjacent_zones * (near + far) + rules.outer_zones * outer,
        "net": abs(zone_nets.row_sums()),
    }


def rate_ladder(longs: Traced, shorts: Traced, rules: GeneralRisk) -> dict[str, Traced]:
    """Give the disallowances and the net charge of ladders of weighted positions (40.27-40.29; CRR 340)."""
    nets = longs - shorts
    matched = smaller(longs, shorts).row_sums()
    if rules.zones_in_use:  # The first three bands are the zones.
        return {"within_zones": rules.zones_in_use.matched * matched} | _across_zones(nets[:, :3], rules)
    in_zone = np.equal.outer(rules.zones, (1, 2, 3))
    zone_longs = nets.floored() @ in_zone
    zone_shorts = (-nets).floored() @ in_zone
    return {
        "vertical": rules.vertical[rules.method] * matched,
        "within_zones": smaller(zone_longs, zone_shorts) @ rules.within_zones,
    } | _across_zones(zone_longs - zone_shorts, rules)


def commodity_ladder(longs: Traced, shorts: Traced, rules: CommodityRisk) -> dict[str, Traced]:
    """Give the parts of each commodity's charge, from positions at spot prices (40.68-40.73).

    A net amount is carried outward only while an opposite one lies ahead.
    """
    nets = longs - shorts
    gross = (longs + shorts).row_sums()
    outright = {"net": rules.net * abs(nets.row_sums())}
    if rules.method == "simplified":
        return outright | {"gross": rules.gross * gross}
    nets = chosen(np.abs(nets.value) <= _ROUNDING * gross.value[:, None], 0.0, nets)
    matched = smaller(longs, shorts).row_sums()
    running = carried = Traced(np.zeros(len(gross.value)))
    for band in range(nets.value.shape[1]):
        matched_here, running, band_net = offset(running, nets[:, band])
        matched += matched_here
        running += band_net
        carried += abs(running) * (running.value[:, None] * nets.value[:, band + 1 :] < 0).any(axis=1)
    return {"spread": 2 * rules.spread * matched, "carry": rules.carry * carried} | outright
