"""The internal-models regimes, of which a rulebook names one in `models.formula`.

To add a regime, write a module here that gives one `Regime`, list it below, and add its name to
`ModelRules.formula`.
"""

from frtb_spark.modelled.regimes.basel_2_5 import BASEL_2_5
from frtb_spark.modelled.regimes.basel_2013 import BASEL_2013
from frtb_spark.modelled.regimes.basel_2019 import BASEL_2019
from frtb_spark.modelled.regimes.regime import Regime
from frtb_spark.rules.models import ModelRules

REGIMES = {regime.name: regime for regime in (BASEL_2019, BASEL_2013, BASEL_2_5)}


def regime_of(rules: ModelRules) -> Regime:
    """Give the regime that the rulebook names."""
    return REGIMES[rules.formula]
