"""The usual names of conventions, as a trades file gives them."""

import pytest

from frtb_spark.conventions.periods import canonical_period
from frtb_spark.conventions.spellings import CONVENTION_PARSERS
from tests.support import typed

TRADE = {"desk": "Desk", "type": "fixed_bond", "currency": "USD"}


@pytest.mark.parametrize(
    ("column", "stored", "spellings"),
    [
        ("day_count", "ACT/360", ["act/360", "A360", "Actual/360"]),
        ("day_count", "ACT/365F", ["ACT/365.FIXED", "A365F", "Actual/365 (Fixed)", "A365", "ACT/365"]),
        ("day_count", "ACT/ACT-ISDA", ["act/act isda", "ACT/ACT.ISDA", "Actual/Actual (ISDA)"]),
        ("float_day_count", "ACT/ACT-ICMA", ["ACT/ACT_ICMA", "ACT/ACT.ISMA", "ActActISMA"]),
        ("other_day_count", "30/360", ["30/360", "T360", "30/360 (Bond Basis)"]),
        ("day_count", "30/360-US", ["30/360 US", "30U/360"]),
        ("day_count", "30E/360", ["30e/360", "30E/360 (Eurobond Basis)"]),
        ("day_count", "30E/360-ISDA", ["30E/360.ISDA", "30/360 German"]),
        ("business_day", "modified_following", ["Modified Following", "MODFOLLOWING", "MF"]),
        ("business_day", "following", ["FOLLOWING", "F"]),
        ("business_day", "unadjusted", ["Unadjusted", "NONE", "U"]),
        ("frequency", "1Y", ["1y", "Annual", "P1Y"]),
        ("frequency", "12M", ["12M", "12 m", "12 months"]),
        ("float_frequency", "6M", ["SemiAnnual", "semi-annual", "6M"]),
        ("other_frequency", "3M", ["Quarterly", "3M"]),
        ("frequency", "28D", ["28d", "28 days"]),
    ],
)
def test_a_usual_name_is_stored_as_the_engines_own(column, stored, spellings):
    rows = [TRADE | {"trade_id": f"T{n}", column: text} for n, text in enumerate(spellings)]
    assert set(typed("trades", rows)[column].to_pylist()) == {stored}


@pytest.mark.parametrize(
    ("kind", "text", "reason"),
    [
        ("day_count", "Actual/Actual", "ACT/ACT-ICMA .* or ACT/ACT-ISDA"),
        ("day_count", "30/360 ISDA", "either of two"),
        ("day_count", "30E+/360", "is not one of"),
        ("day_count", "ACT/365.25", "is not one of"),
        ("day_count", "BUS/252", "is not one of"),
        ("business_day", "NEAREST", "is not one of"),
        ("period", "1.2M", "is not a period"),
        ("period", "2", "is not a period"),
        ("period", "0D", "from one day to one year"),
        ("period", "2Y", "from one day to one year"),
    ],
)
def test_an_ambiguous_or_unknown_name_is_refused(kind, text, reason):
    with pytest.raises(ValueError, match=reason):
        CONVENTION_PARSERS[kind](text)


def test_equal_periods_have_one_label():
    labels = ["1Y", "12M", "4W", "28D", "1M", None]
    assert [canonical_period(label) for label in labels] == ["12M", "12M", "28D", "28D", "1M", None]
