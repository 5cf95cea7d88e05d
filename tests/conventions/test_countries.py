import pytest

from frtb_spark.conventions.countries import domestic_currencies, is_country, parse_country


@pytest.mark.parametrize(
    ("written", "code"),
    [("gb", "GB"), ("UK", "GB"), ("GBR", "GB"), ("EL", "GR"), ("NA", "NA"), ("XK", "XK"), ("EU", "EU")],
)
def test_a_country_is_read_as_its_two_letter_code(written, code):
    assert parse_country(written) == code
    assert is_country(code)


@pytest.mark.parametrize("code", ["SW", "JA", "YU", "ZZ"])
def test_slips_and_former_countries_are_not_known(code):
    assert not is_country(parse_country(code))


@pytest.mark.parametrize("written", ["GER", "840", "Germany"])
def test_what_is_no_country_is_refused(written):
    with pytest.raises(ValueError, match="ISO 3166"):
        parse_country(written)


@pytest.mark.parametrize(
    ("country", "currencies"),
    [
        ("DE", "EUR"),
        ("HR", "EUR"),
        ("CH", "CHF"),
        ("CN", "CNY CNH"),
        ("PA", "PAB USD"),
        ("UK", "GBP"),
        ("EU", ""),
    ],
)
def test_a_countrys_domestic_currencies_are_its_legal_tender_today(country, currencies):
    assert domestic_currencies(country) == set(currencies.split())
