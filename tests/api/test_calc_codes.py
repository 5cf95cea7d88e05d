"""Codes, units and further columns in a sensitivities file."""

from math import sqrt

import pytest
import yaml

from frtb_spark import InputError, calc
from tests.support import write_csv

SHARES = {"RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT", "Amount": 1000}  # at 30%
RATE = {
    "RiskType": "GIRR_DELTA",
    "Qualifier": "CNY",
    "Label1": "5",
    "Label2": "OIS",
    "Amount": 1000,
}  # at 1.1%
FX = {"RiskType": "FX_DELTA", "Qualifier": "PLN", "Amount": 1000}  # at 15%
VEGA = SHARES | {"RiskType": "EQ_VEGA", "Label1": "1"}
FX_VEGA = FX | {"RiskType": "FX_VEGA", "Label1": "1"}
DEBT = {
    "RiskType": "DRC_NS",
    "Qualifier": "A",
    "Bucket": "Corporate",
    "Label2": "SENIOR",
    "Amount": 1000,
    "CreditQuality": "BBB",  # at 6%
    "EndDate": "2030-01-01",
}
SPREAD = SHARES | {"RiskType": "CSR_NS_DELTA", "Label1": "5", "Label2": "BOND", "CoveredBondInd": "Y"}
IN_DOLLARS = {name: value for name, value in SHARES.items() if name != "Amount"} | {"AmountUSD": 2000}
EURO_BANK = {"reporting_currency": "EUR", "fx_rates": {"USD": 0.8}}


@pytest.fixture
def computed(tmp_path):
    def call(rows, settings=None):
        usual = {"as_of": "2024-04-01", "reporting_currency": "USD"}
        (tmp_path / "c.yaml").write_text(yaml.safe_dump(usual | (settings or {})))
        result = calc(write_csv(tmp_path / "s.csv", rows), config=tmp_path / "c.yaml")
        return result.capital["capital"][0].as_py(), list(result.warnings)

    return call


@pytest.mark.parametrize(
    ("rows", "settings", "capital"),
    [
        ([SHARES | {"AmountCurrency": "GBp"}], {"fx_rates": {"GBP": 1.25}}, 3.75),
        ([SHARES | {"AmountCurrency": "gbx"}], {"fx_rates": {"GBp": 0.0125}}, 3.75),
        ([SHARES | {"AmountCurrency": "Gbp"}], {"fx_rates": {"GBX": 0.0125}}, 375),
        ([SHARES | {"AmountCurrency": "USd"}], {}, 3),
        ([SHARES | {"AmountCurrency": "KWd"}], {"fx_rates": {"KWD": 3}}, 0.9),
        ([FX | {"Qualifier": "RMB"}, FX | {"Qualifier": "CNY", "Amount": -1000}], {}, 0),
        *(([FX | {"Qualifier": code}], {}, 150) for code in ("CNH", "HRK", "XDR", "CLF")),
        # Two curves of one bucket, whose correlation of 99.9% becomes 100% and 99.8% in the outer scenarios.
        ([RATE, RATE | {"Qualifier": "CNH"}], {}, 22),
        ([RATE, RATE | {"Qualifier": "CNH", "Amount": -1000}], {}, 11 * sqrt(2 - 2 * 0.998)),
        ([IN_DOLLARS], {}, 600),
        ([IN_DOLLARS | {"AmountCurrency": "JPY"}], EURO_BANK, 480),
        ([IN_DOLLARS | {"Amount": 300000, "AmountCurrency": "JPY"}], EURO_BANK, 480),
        ([IN_DOLLARS, SHARES], {}, 900),
        *(([VEGA | {"Variant": name}], {}, 550 * sqrt(2)) for name in ("1", "Variant 1", "variant_1", "V1")),
        ([SHARES | {"RiskType": "EQ_CURV", "Label1": way, "Variant": "1A"} for way in (1, -1)], {}, 1000),
        ([DEBT | {"Variant": "Variant2"}], {}, 60),
        # A covered short cannot offset a senior long (MAR22.19), so it only gets the hedge benefit of a half.
        ([DEBT, DEBT | {"Amount": -1000, "CoveredBondInd": "Y"}], {}, 30),
        ([DEBT | {"CoveredBondInd": "0.0"}, DEBT | {"Amount": -1000, "CoveredBondInd": "1.0"}], {}, 30),
        ([FX | {"Qualifier": "GBP"}, FX | {"Qualifier": "GBp", "Amount": -1000}], {}, 0),
        ([FX_VEGA | {"Qualifier": "EUR/PLN"}, FX_VEGA | {"Qualifier": "eurpln", "Amount": -1000}], {}, 0),
        ([SPREAD | {"Bucket": 8, "CreditQuality": "AAA"}], {}, 15),
        ([SPREAD | {"Bucket": 11}], {}, 120),
        ([SHARES | {"ValuationDate": "2024-04-01", "Trade Type": "Swap"}], {}, 300),
    ],
)
def test_what_is_read_with_no_warning(computed, rows, settings, capital):
    assert computed(rows, settings) == (pytest.approx(capital), [])


@pytest.mark.parametrize(
    ("rows", "settings", "capital", "words"),
    [
        ([FX | {"Qualifier": "PNL"}], {}, 150, "qualifier 'PNL' names no currency"),
        ([FX_VEGA | {"Qualifier": "USD/PNL"}], {}, 1000, "so PNL will net with no other"),
        ([SHARES], {"fx_rates": {"PNL": 0.25}}, 300, "the setting fx_rates names no currency"),
        ([SHARES], {"reporting_currency": "UDS"}, 300, "the setting reporting_currency names no currency"),
        ([SHARES | {"Book": "x", "Trader": "y"}], {}, 300, "were not read: Book, Trader"),
        ([SHARES | {"Ccy": "GBp"}], {"fx_rates": {"GBP": 1.25}}, 3.75, "Ccy 'GBp' was read as the currency"),
        ([RATE | {"Currency": "CNY", "AmountCurrency": "USD"}], {}, 11, "were not read: Currency"),
        ([RATE | {"Qualifier": "USD", "Currency": "USD"}], {}, 11 / sqrt(2), "Currency"),
        ([SHARES | {"Side": "Buy"}, SHARES | {"Side": "Sell", "Amount": -400}], {}, 180, "not read: Side"),
        (
            [SHARES | {"Multiplier": 1, "Unit": "gram", "Factor": "OIS 3 M"}],
            {},
            300,
            "Multiplier, Unit, Factor",
        ),
        ([SHARES | {"LongShortInd": "S"}], {}, 300, "long_short_ind 'S' does not turn a sensitivity"),
        (
            [SHARES | {"Side": "Sell"}, SHARES | {"Side": "", "Amount": -400}],
            {},
            180,
            "line 2: Side 'Sell' is a short side, and its amount was left positive",
        ),
        *(
            ([SHARES | {title: "NULL"}], {}, 300, "'NULL' marks a missing value")
            for title in ("Variant", "CoveredBondInd", "LongShortInd", "AmountCurrency")
        ),
        ([SHARES | {"SensitivityID": "S1"}] * 2, {}, 600, "sensitivity_id 'S1' is on several rows"),
        ([SHARES | {"Amount": "5%"}], {}, 0.015, "amount '5%' is a percentage"),
        ([SHARES | {"AmountUSD": 7}], {}, 300, "is far from Amount"),
        ([SPREAD | {"Bucket": 3}], {}, 50, "covered bonds are bucket 8"),
    ],
)
def test_what_is_read_with_one_warning(computed, rows, settings, capital, words):
    found, (warning,) = computed(rows, settings)
    assert found == pytest.approx(capital)
    assert words in warning


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        ([FX | {"Qualifier": "XAU"}], {}, "line 2: qualifier 'XAU' names a metal.*COMM_DELTA"),
        ([RATE | {"Qualifier": "xag"}], {}, "names a metal"),
        ([FX_VEGA | {"Qualifier": "XPTUSD"}], {}, "names a metal"),
        ([SHARES], {"reporting_currency": "XAU"}, "XAU is a metal"),
        ([SHARES], {"reporting_currency": "GBp"}, "GBp is a minor unit"),
        ([SHARES | {"AmountCurrency": "JPy"}], {}, "JPY has none"),
        (
            [SHARES | {"Buy/Sell": "B"}, SHARES | {"Buy/Sell": "S"}],
            {},
            "line 3: Buy/Sell 'S' is a short side",
        ),
        ([SHARES | {"Sign": "-"}], {}, "Sign '-' is a short side"),
        (
            [SHARES | {"Side": "Buy"}, SHARES | {"Side": "Myynti"}],
            {},
            "line 3: Side 'Myynti' is no known side",
        ),
        ([SHARES | {"Scale": 1000}], {}, "Scale '1000' would change the size"),
        ([RATE | {"Unit": "per bp"}], {}, "Unit 'per bp' would change the size"),
        ([RATE | {"Currency": "CNY"}], {"fx_rates": {"CNY": 0.14}}, "or only of the risk"),
        ([SHARES | {"Currency": "JPY"}], {}, "'JPY' has no FX rate"),
        ([IN_DOLLARS], {"reporting_currency": "EUR"}, "'USD' has no FX rate into EUR"),
        ([IN_DOLLARS, IN_DOLLARS | {"AmountUSD": ""}], {}, "line 3: amount is blank, and so is AmountUSD"),
        ([VEGA | {"Variant": "Variant 2"}], {}, "variant 'Variant 2' is not implemented for EQ_VEGA"),
        ([DEBT | {"Variant": "1"}], {}, "variant '1' is not implemented for DRC_NS"),
        ([SPREAD | {"Bucket": 8, "CoveredBondInd": "N"}], {}, "contradicts the covered-bond bucket"),
    ],
)
def test_what_is_refused(computed, rows, settings, words):
    with pytest.raises(InputError, match=words):
        computed(rows, settings)


def test_an_initial_margin_file_gets_one_line(computed):
    with pytest.raises(InputError, match=r"s\.csv: is a CRIF for initial margin") as refusal:
        computed([RATE | {"RiskType": name} for name in ("Risk_IRCurve", "Risk_FX", "Notional")])
    assert "\n" not in str(refusal.value)


def dated(*days, title="ValuationDate"):
    return [SHARES | {title: day} for day in days]


@pytest.mark.parametrize("title", ["ValuationDate", "COB Date"])
def test_of_several_valuation_dates_only_the_run_date_counts(computed, title):
    rows = dated("2024-03-28", "2024-04-01", title=title)
    with pytest.raises(InputError, match=f"1 fault\n.*line 2: {title} '2024-03-28' is one of several"):
        computed(rows)
    assert computed(rows, {"on_bad_rows": "continue"})[0] == pytest.approx(300)
    with pytest.raises(InputError, match="2 faults"):
        computed(rows, {"as_of": None})


def test_one_other_valuation_date_gets_a_warning(computed):
    capital, (warning,) = computed(dated("2024-03-28"))
    assert capital == pytest.approx(300)
    assert "ValuationDate '2024-03-28' is not the run date, 2024-04-01" in warning


def test_the_run_date_may_be_written_in_any_form(computed):
    assert computed(dated("01/04/2024", "04/01/2024", "20240401", "")) == (pytest.approx(1200), [])


def test_files_of_two_days_are_not_added_in_silence(tmp_path):
    files = [write_csv(tmp_path / f"{day}.csv", dated(day)) for day in ("2024-03-28", "2024-04-01")]
    with pytest.raises(InputError, match=r"is of 2024-03-28 and .* is of 2024-04-01"):
        calc(*files)
    assert "is not the run date" in calc(*files, as_of="2024-04-01", reporting_currency="USD").warnings[0]
    same_day = write_csv(tmp_path / "more.csv", dated("28 Mar 2024"))
    assert calc(files[0], same_day).capital["capital"][0].as_py() == pytest.approx(600)
