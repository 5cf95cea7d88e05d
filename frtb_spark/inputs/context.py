"""What every task needs to know. It holds no trades and no history, so it is small enough to ship."""

from dataclasses import dataclass

import numpy as np

from frtb_spark.inputs.catalogue import Catalogue
from frtb_spark.inputs.reference import Reference
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Context:
    settings: Settings
    rulebook: Rulebook
    reference: Reference
    catalogue: Catalogue
    compared: tuple[Rulebook, ...] = ()  # further rulebooks that the trades must satisfy

    @property
    def approaches(self) -> list[str]:
        return self.settings.approaches_under(self.rulebook)

    @property
    def today(self) -> np.datetime64:
        return np.datetime64(self.settings.run_date, "D")

    @property
    def reporting_currency(self) -> str:
        return self.settings.reporting_currency
