"""Obligors of the default simulation, and their loadings on a country factor and a sector factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.conventions.ratings import DEFAULTED
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.models import DefaultModel

Loadings = tuple[float, float]  # on the country factor, then on the sector factor


@dataclass(frozen=True)
class Obligors:
    """These arrays have the shape (obligors,), in the order of the obligors' names."""

    country: Ints  # positions among the systematic factors
    sector: Ints
    country_loading: Floats
    sector_loading: Floats
    systematic: Floats  # the deviation of the two factors' part; the whole has a deviation of 1
    factor_correlation: float

    @property
    def idiosyncratic(self) -> Floats:
        """Give the deviation of the part that the two factors leave."""
        return np.sqrt(1 - self.systematic**2)

    def draw_factors(self, rng: np.random.Generator, paths: int) -> Floats:
        """Draw the systematic factors, as (factors, paths). One common draw correlates every pair."""
        draws = rng.standard_normal((int(self.sector.max()) + 2, paths))
        return np.asarray(
            np.sqrt(self.factor_correlation) * draws[-1] + np.sqrt(1 - self.factor_correlation) * draws[:-1]
        )


def systematic_variance(country: Floats | float, sector: Floats | float, rules: DefaultModel) -> Floats:
    """Give the variance that these loadings on the two correlated factors explain."""
    return np.asarray(country**2 + sector**2 + 2 * rules.factor_correlation * country * sector)


def has_loadings(issuer: Issuer) -> bool:
    """Say whether the bank has given both of the issuer's loadings."""
    return issuer.country_loading is not None and issuer.sector_loading is not None


def lacks_pd(issuer: Issuer) -> bool:
    """Say whether the issuer needs a probability of default and has none. One in default needs none."""
    return issuer.pd is None and issuer.rating != DEFAULTED


def obligor_positions(exposures: pa.Table, issuers: Sequence[Issuer]) -> Ints:
    """Give the position among `issuers` of the obligor of each row of `EXPOSURES`."""
    issuer_ids = pa.array([issuer.issuer_id for issuer in issuers])
    return np.asarray(pc.index_in(exposures["obligor"], issuer_ids), dtype=np.int64)


def obligors_of(
    issuers: Sequence[Issuer], estimated: Mapping[str, Loadings], rules: DefaultModel
) -> Obligors:
    """Give the issuers as obligors, with the bank's loadings or else the `estimated` ones."""
    lacking = [
        issuer.issuer_id
        for issuer in issuers
        if not has_loadings(issuer) and issuer.issuer_id not in estimated
    ]
    if lacking:
        raise InputError(
            f"issuers: {first_names(lacking)} need country_loading and sector_loading, or a "
            "share price among others to estimate them from, with history or a proxy for all the years "
            "of the estimate, which reach back to the stress period"
        )
    loadings = [
        (issuer.country_loading, issuer.sector_loading)
        if has_loadings(issuer)
        else estimated[issuer.issuer_id]
        for issuer in issuers
    ]
    country_loading, sector_loading = np.array(loadings).T
    variance = systematic_variance(country_loading, sector_loading, rules)
    if (variance >= 1).any():
        issuer_id = issuers[int((variance >= 1).argmax())].issuer_id
        raise InputError(f"issuers: the loadings of {issuer_id} leave it no risk of its own")
    _, country = np.unique([issuer.country for issuer in issuers], return_inverse=True)
    _, sector = np.unique([issuer.sector for issuer in issuers], return_inverse=True)
    return Obligors(
        country=country,
        sector=sector + country.max() + 1,
        country_loading=country_loading,
        sector_loading=sector_loading,
        systematic=np.sqrt(variance),
        factor_correlation=rules.factor_correlation,
    )
