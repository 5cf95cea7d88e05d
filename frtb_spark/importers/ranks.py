"""The ranks of debt that files name, in our columns."""

from typing import NamedTuple


class Rank(NamedTuple):
    """A `seniority`, and the `recovery` at which swaps on such debt are usually quoted."""

    seniority: str
    recovery: float


SENIOR = Rank("senior", 0.4)
NON_PREFERRED = Rank("non_senior", 0.4)  # It is called senior, and bears losses before other senior debt.
SUBORDINATED = Rank("non_senior", 0.2)
