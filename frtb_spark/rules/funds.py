"""Parameters of positions in funds. Paragraphs are cited in conf/rulebooks/."""

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction


class FundRules(Model):
    """The `funds` section of a rulebook (MAR21.35-36, 22.8; CRR 325j)."""

    max_tracking_difference: Fraction  # A tracker's must be below this, either way.
    fall_back_alone: bool  # whether a fund under the fall-back is capitalised on its own
    high_yield_uplift: bool  # whether a mandate of mainly high-yield names raises its default weight
    default_risk_by_mandate: bool  # whether a mandate that allows no default risk lifts that charge
    ineligible_short_weight: Fraction  # of a net short in a fund that the trading book may not hold
