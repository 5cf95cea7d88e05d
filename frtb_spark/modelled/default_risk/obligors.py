"""Obligors of the default simulation, and their loadings on a country factor and a sector factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.models import DefaultModel

Loadings = tuple[float, float]


@dataclass(frozen=True)
class Obligors:
    """Arrays of shape (obligors,), in the order of their names."""

    country: Ints  # places among the systematic factors
    sector: Ints
    country_loading: Floats
    sector_loading: Floats
    systematic: Floats  # the deviation of the two factors' part; the whole has a deviation of 1
    factor_correlation: float

    @property
    def own(self) -> Floats:
        return np.sqrt(1 - self.systematic**2)

    def draw_factors(self, rng: np.random.Generator, paths: int) -> Floats:
        """(factors, paths). Every pair is correlated through one common draw."""
        draws = rng.standard_normal((int(self.sector.max()) + 2, paths))
        return np.asarray(
            np.sqrt(self.factor_correlation) * draws[-1] + np.sqrt(1 - self.factor_correlation) * draws[:-1]
        )


def _variance(country: Floats | float, sector: Floats | float, rules: DefaultModel) -> Floats:
    return np.asarray(country**2 + sector**2 + 2 * rules.factor_correlation * country * sector)


def estimate_loadings(
    returns: Mapping[str, Floats], issuers: Mapping[str, Issuer], rules: DefaultModel
) -> dict[str, Loadings]:
    """From one-year log returns of shares, all on the same dates.

    A factor is the mean standardised return of the other shares in the country or sector, or of all the
    others if there are none: with its own return in it, a lone name would explain itself.
    """
    names = sorted(name for name, series in returns.items() if series.std() > 0)
    if len(names) < 2:
        return {}
    scores = np.array([(returns[name] - returns[name].mean()) / returns[name].std() for name in names])
    factors = []
    for labels in ([issuers[name].country for name in names], [issuers[name].sector for name in names]):
        _, group, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        totals = np.zeros((len(sizes), scores.shape[1]))
        np.add.at(totals, group, scores)
        peers = np.where((sizes[group] > 1)[:, None], totals[group], scores.sum(axis=0)) - scores
        factors.append(peers / np.maximum(peers.std(axis=1, keepdims=True), 1e-12))
    design = np.stack(factors, axis=-1)
    betas = (np.linalg.pinv(design, rcond=1e-8) @ scores[..., None])[..., 0]
    explained = np.minimum((design @ betas[..., None])[..., 0].var(axis=1), rules.most_systematic)
    # The simulation's factors have their own correlation, so the betas are scaled to keep the variance.
    scaled = (
        betas * np.sqrt(explained / np.maximum(_variance(betas[:, 0], betas[:, 1], rules), 1e-24))[:, None]
    )
    return {name: (float(a), float(b)) for name, (a, b) in zip(names, scaled, strict=True)}


def has_loadings(issuer: Issuer) -> bool:
    return issuer.country_loading is not None and issuer.sector_loading is not None


def obligors_of(
    issuers: Sequence[Issuer], estimated: Mapping[str, Loadings], rules: DefaultModel
) -> Obligors:
    if lacking := [
        one.issuer_id for one in issuers if not has_loadings(one) and one.issuer_id not in estimated
    ]:
        raise InputError(
            f"issuers: {', '.join(lacking[:10])} need country_loading and sector_loading, or a share "
            "price among others to estimate them from"
        )
    country, sector = np.array(
        [
            (one.country_loading, one.sector_loading) if has_loadings(one) else estimated[one.issuer_id]
            for one in issuers
        ]
    ).T
    if (excess := _variance(country, sector, rules) >= 1).any():
        raise InputError(
            f"issuers: the loadings of {issuers[int(excess.argmax())].issuer_id} leave it no risk of its own"
        )
    countries, sectors = (
        np.unique([getattr(one, fact) for one in issuers], return_inverse=True)[1]
        for fact in ("country", "sector")
    )
    return Obligors(
        countries,
        sectors + countries.max() + 1,
        country,
        sector,
        np.sqrt(_variance(country, sector, rules)),
        rules.factor_correlation,
    )
