"""A fixed flow: `amount` of cash, paid on `pay_date`, or held today if that is blank."""

from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.legs.kind import LegKind

FIXED = LegKind(name="fixed", value=discounted_amount)
