"""Facts about issuers that can be read, and are probably wrong."""

import pyarrow as pa

from frtb_spark.common.arrays import as_floats, is_one_of
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.countries import SUPRANATIONAL, is_country
from frtb_spark.inputs.bounds import plausible_bounds


def _why_no_country(code: str) -> str | None:
    if is_country(code):
        return None
    return f"is not in ISO 3166, so {code} counts as an emerging market of its own: check it"


def issuer_warnings(issuers: pa.Table) -> pa.Table:
    """Give warnings on the countries and capitalisations that would put shares in the wrong bucket."""
    problems = Problems(issuers)
    market_cap = as_floats(issuers["market_cap_usd"])
    least, most = plausible_bounds()["market_cap_usd"]
    problems.check("country", _why_no_country, issuers["country"], warning=True)
    problems.add(
        is_one_of(issuers["country"], *SUPRANATIONAL) & (market_cap > 0),
        "country",
        "is no one country, so the issuer's shares count as those of an emerging market",
        warning=True,
    )
    problems.add(
        (market_cap > 0) & (market_cap < least),
        "market_cap_usd",
        "is very small for a listed company: write it in dollars, not in thousands or millions",
        warning=True,
    )
    problems.add(
        (market_cap > most) & ~is_one_of(issuers["sector"], "index"),
        "market_cap_usd",
        "is more than any company is worth: write it in US dollars",
        warning=True,
    )
    return problems.table()
