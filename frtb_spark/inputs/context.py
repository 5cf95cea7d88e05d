"""What every task needs to know. It holds no trades and no history, so it is small enough to ship."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.inputs.market.catalogue import Catalogue, build_catalogue
from frtb_spark.inputs.reference.records import Reference, build_reference
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.thresholds import with_own_funds, with_thresholds_in_dollars

REFERENCE_TABLES = ("issuers", "constituents", "tranches", "funds", "fund_holdings", "desks", "risk_factors")
FIXING_DAYS = 800  # It covers the longest period that can be running, a long stub on an annual leg.


@dataclass(frozen=True)
class Context:
    """A run's settings, rules and reference data, and the market on its date."""

    settings: Settings
    rulebook: Rulebook
    reference: Reference
    catalogue: Catalogue
    compared: tuple[Rulebook, ...] = ()  # further rulebooks, for which the trades are checked too
    subsidiaries: tuple["Context", ...] = ()  # of the entities that get a figure of their own

    def __post_init__(self) -> None:
        """Put the rulebook's size thresholds into dollars, at the day's FX rates, and add own funds."""
        rulebook = with_own_funds(self.rulebook, self.settings.own_funds)
        object.__setattr__(self, "rulebook", with_thresholds_in_dollars(rulebook, self.fx_rates))

    def under(self, rulebook: Rulebook) -> "Context":
        """Give the same data under a rulebook that this one is compared with."""
        return Context(self.settings.under(rulebook), rulebook, self.reference, self.catalogue)

    @property
    def fx_rates(self) -> dict[str, float]:
        """Give each currency's worth in the reporting one: from the catalogue, unless the settings say."""
        return self.catalogue.fx_rates() | self.settings.fx_rates | {self.reporting_currency: 1.0}

    @property
    def own_multiplier(self) -> float:
        """Give the bank's own multiplier on its total, or 1 if the rules of the day allow none (CRR 495v)."""
        return self.settings.own_multiplier if self.rulebook.multipliers.allows_own else 1.0

    @property
    def desks_alone(self) -> dict[str, str]:
        """Give the legal entity of each desk whose entity may not offset with the others (CRR 325b)."""
        settings, entities = self.settings, self.reference.entities
        if len(set(entities.values())) == 1:
            return {}
        by_default = settings.entities_offset
        if by_default is None:
            by_default = not self.rulebook.offsetting_needs_permission
        stated = {
            name: entity.offsets for name, entity in settings.entities.items() if entity.offsets is not None
        }
        return {desk: entity for desk, entity in entities.items() if not stated.get(entity, by_default)}

    @property
    def approaches(self) -> list[str]:
        """List the approaches that the run computes."""
        return self.settings.approaches_under(self.rulebook)

    @property
    def today(self) -> np.datetime64:
        """Give the run date as a NumPy day."""
        return np.datetime64(self.settings.run_date, "D")

    @property
    def reporting_currency(self) -> str:
        """Give the currency that every result is in."""
        return self.settings.reporting_currency


def build_context(
    reference: Mapping[str, pa.Table],
    latest: pa.Table,
    fixings: pa.Table,
    settings: Settings,
    rulebook: Rulebook,
) -> Context:
    """Build a context from faultless `REFERENCE_TABLES`, each series' last value, and recent fixings."""
    catalogue = build_catalogue(reference["risk_factors"].to_pylist(), latest, fixings, settings)
    records, _ = build_reference(reference)
    if settings.subsidiary:
        records = records.of_entity(settings.subsidiary)
    return Context(settings, rulebook, records, catalogue)
