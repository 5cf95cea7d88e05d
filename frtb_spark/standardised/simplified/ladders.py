"""The two maturity ladders, for many ladders at once. Arrays are (ladders, bands); shorts are positive."""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.rules.simplified import CommodityRisk, GeneralRisk

_ROUNDING = 1e-11  # of a ladder's gross positions


def offset(first: Floats, second: Floats) -> Floats:
    """Match two signed nets in place, and return what was matched."""
    matched = np.where(first * second < 0, np.minimum(np.abs(first), np.abs(second)), 0.0)
    first -= np.sign(first) * matched
    second -= np.sign(second) * matched
    return matched


def _across_zones(zone_nets: Floats, rules: GeneralRisk) -> dict[str, Floats]:
    """Give the disallowances between three zones, and the net charge. `zone_nets` is (ladders, 3)."""
    zone_1, zone_2, zone_3 = zone_nets.T.copy()
    adjacent = offset(zone_1, zone_2) + offset(zone_2, zone_3)
    return {
        "between_zones": rules.adjacent_zones * adjacent + rules.outer_zones * offset(zone_1, zone_3),
        "net": np.abs(zone_nets.sum(axis=1)),
    }


def rate_ladder(longs: Floats, shorts: Floats, rules: GeneralRisk) -> dict[str, Floats]:
    """Give the disallowances and the net charge of ladders of weighted positions (40.27-40.29; CRR 340)."""
    nets = longs - shorts
    matched = np.minimum(longs, shorts).sum(axis=1)
    if rules.zones_in_use:  # The first three bands are the zones.
        return {"within_zones": rules.zones_in_use.matched * matched} | _across_zones(nets[:, :3], rules)
    in_zone = np.equal.outer(rules.zones, (1, 2, 3))
    zone_longs = np.maximum(nets, 0) @ in_zone
    zone_shorts = np.maximum(-nets, 0) @ in_zone
    return {
        "vertical": rules.vertical[rules.method] * matched,
        "within_zones": np.minimum(zone_longs, zone_shorts) @ rules.within_zones,
    } | _across_zones(zone_longs - zone_shorts, rules)


def commodity_ladder(longs: Floats, shorts: Floats, rules: CommodityRisk) -> dict[str, Floats]:
    """Give the parts of each commodity's charge, from positions at spot prices (40.68-40.73).

    A net amount is carried outward only while an opposite one lies ahead.
    """
    nets = longs - shorts
    gross = (longs + shorts).sum(axis=1)
    outright = {"net": rules.net * np.abs(nets.sum(axis=1))}
    if rules.method == "simplified":
        return outright | {"gross": rules.gross * gross}
    nets[np.abs(nets) <= _ROUNDING * gross[:, None]] = 0
    matched = np.minimum(longs, shorts).sum(axis=1)
    running = np.zeros(len(nets))
    carried = np.zeros(len(nets))
    for band in range(nets.shape[1]):
        band_net = nets[:, band].copy()
        matched += offset(running, band_net)
        running += band_net
        carried += np.abs(running) * (running[:, None] * nets[:, band + 1 :] < 0).any(axis=1)
    return {"spread": 2 * rules.spread * matched, "carry": rules.carry * carried} | outright
