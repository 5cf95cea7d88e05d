"""Default calendars against QuantLib's, and the names that calendars go by."""

from pathlib import Path

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.conventions.calendars import (
    business_days,
    fixing_calendar_name,
    payment_calendar_name,
    scenario_calendar_name,
)
from frtb_spark.conventions.spellings import name_key

CALENDARS = read_yaml(CONF / "calendars.yaml")
COMPARISONS = read_yaml(Path(__file__).with_name("quantlib_calendars.yaml"))
NOT_IN_QUANTLIB = (
    "AED ANG BGN BHD COP EGP KES KWD KZT MAD NGN OMR PEN PKR QAR UYU VND "
    "XAF XAG XAU XCD XCG XDR XOF XPD XPF XPT"
)


def closed_days(name, first=2023, last=2028):
    days = np.arange(f"{first}-01-01", f"{last + 1}-01-01", dtype="datetime64[D]")
    return set(days[~np.is_busday(days, busdaycal=business_days(name))].tolist())


def closed_in_quantlib(names, first=2023, last=2028):
    """`names` is as in "China.SSE+HongKong"."""
    closed = set()
    for name in names.split("+"):
        country, *market = name.split(".")
        kind = getattr(ql, country)
        calendar = kind(*(getattr(kind, one) for one in market))
        closed |= {
            day.to_date() for day in calendar.holidayList(ql.Date(1, 1, first), ql.Date(31, 12, last), True)
        }
    return closed


@pytest.mark.parametrize("name", COMPARISONS)
def test_a_default_differs_from_quantlib_only_on_the_listed_days(name):
    case = COMPARISONS[name]
    ours = closed_days(
        name if name in CALENDARS["calendars"] else payment_calendar_name(name), *case["years"]
    )
    theirs = closed_in_quantlib(case["quantlib"], *case["years"])
    for key, days in (("closed_only_here", ours - theirs), ("closed_only_in_quantlib", theirs - ours)):
        assert sorted(days) == case.get(key, {"days": []})["days"]
        assert not days or case[key]["why"]


def test_every_default_is_compared_unless_quantlib_lacks_it():
    assert sorted(set(CALENDARS["payments"]) - set(COMPARISONS)) == NOT_IN_QUANTLIB.split()


@pytest.mark.parametrize("currency", [*NOT_IN_QUANTLIB.split(), "VES", "PYG", "CDF"])
def test_other_defaults_rest_on_saturday_and_on_some_holidays(currency):
    calendar = business_days(payment_calendar_name(currency))
    assert not np.is_busday("2025-10-18", busdaycal=calendar)
    assert 235 < np.busday_count("2025-01-01", "2026-01-01", busdaycal=calendar) < 260


@pytest.mark.parametrize(
    ("names", "theirs"),
    [
        (["TARGET", "EUTA", "EUR", "ECB", "tgt"], "TARGET"),
        (["GBLO", "GBP", "UK", "GB", "London", "GB-ENG", "LNB", "UK settlement"], "UnitedKingdom"),
        (["USNY", "USD", "US-FED", "New York", "NYB"], "UnitedStates.FederalReserve"),
        (["US", "US-SET"], "UnitedStates.Settlement"),
        (["USGS", "US-GOV"], "UnitedStates.GovernmentBond"),
        (["NYSE", "US-NYSE", "XNYS"], "UnitedStates.NYSE"),
        (["JPTO", "JPY", "JP", "Tokyo"], "Japan"),
        (["CHZU", "CHF", "ZUB"], "Switzerland"),
        (["NOOS", "NO"], "Norway"),
        (["WEEKENDS", "WeekendsOnly", "weekends only"], "WeekendsOnly"),
        (["NullCalendar"], "NullCalendar"),
        (
            ["EUTA+GBLO", "UK,TARGET", "eur; gbp", "JoinHolidays(TARGET, UK settlement)", "ECB+WEEKENDS+UK"],
            "TARGET+UnitedKingdom",
        ),
        (["XAU"], "UnitedKingdom+UnitedStates.FederalReserve"),
    ],
)
def test_a_calendar_goes_by_its_usual_names(names, theirs):
    for name in names:
        assert closed_days(name) == closed_in_quantlib(theirs), name


def test_hong_kong_named_as_a_country_is_closed_on_saturdays():
    assert closed_days("HK", 2023, 2026) == closed_in_quantlib("HongKong", 2023, 2026)


def test_a_part_of_a_country_is_not_the_business_centre_with_its_letters():
    saints_peter_and_paul = "2026-06-29"
    assert np.is_busday(saints_peter_and_paul, busdaycal=business_days("IT-RO"))
    assert not np.is_busday(saints_peter_and_paul, busdaycal=business_days("ITRO"))


def test_each_defined_calendar_has_names_of_its_own_and_can_be_built():
    names = [(code, *one.get("names", ())) for code, one in CALENDARS["calendars"].items()]
    keys = [name_key(name) for own in names for name in own]
    assert len(set(keys)) == len(keys)
    assert all(np.busday_count("2025", "2026", busdaycal=business_days(code)) > 225 for code, *_ in names)


@pytest.mark.parametrize("name", ["MARS", "GER", "US+", "US-XX", "GBLO,MARS"])
def test_an_unknown_name_is_refused(name):
    with pytest.raises(InputError, match="is not a calendar"):
        business_days(name)


def test_scenario_dates_are_no_working_weekends_and_follow_the_stock_exchange_for_usd():
    assert scenario_calendar_name("USD") == "NYSE"
    assert np.is_busday("2025-10-11", busdaycal=business_days(payment_calendar_name("CNY")))
    assert not np.is_busday("2025-10-11", busdaycal=business_days(scenario_calendar_name("CNY")))


@pytest.mark.parametrize(
    ("currency", "curve", "expected"),
    [
        ("USD", "USD", "SOFR"),
        ("USD", "USD-FedFunds", "USNY"),
        ("USD", "usd_libor_3m", "GBLO"),
        ("EUR", "EUR-6M", "EUTA"),
        ("XTS", "XTS", "WEEKENDS"),
    ],
)
def test_a_rate_fixes_on_its_own_calendar(currency, curve, expected):
    assert fixing_calendar_name(currency, curve, otherwise="WEEKENDS") == expected
