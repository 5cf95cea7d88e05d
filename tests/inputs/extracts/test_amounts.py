"""No sign, scale or part of an amount is lost on its way through the `columns` setting."""

import pytest

import frtb_spark
from frtb_spark import InputError

WEIGHT = 0.35  # of equity bucket 6 (MAR21.77)
SIGN = "sign: {from: Side, positive: B, negative: S}"
IN_TWO_CURRENCIES = ("Amount,AmountCurrency,AmountUSD,Side", "100,USD,100,B", "50,EUR,58.5,S")


@pytest.fixture
def calc(settings_with, tmp_path):
    """It gives the capital and the warnings of deltas to one share."""

    def capital_and_warnings(rules, header, *rows):
        settings_with(f"{{sensitivities: {{{rules}}}}}", "reporting_currency: USD")
        lines = [f"RiskType,Qualifier,Bucket,Label2,{header}", *(f"EQ_DELTA,A,6,SPOT,{row}" for row in rows)]
        (tmp_path / "risk.csv").write_text("\n".join(lines) + "\n")
        result = frtb_spark.calc(tmp_path / "risk.csv", config=tmp_path / "frtb.yaml")
        return pytest.approx(result.capital["capital"][0].as_py()), list(result.warnings)

    return capital_and_warnings


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (f"Amount: {{{SIGN}}}", "give AmountUSD its own"),
        ("Amount: {scale: 1000}", "give AmountUSD its own"),
        ("Amount: {scale: -1}, AmountUSD: AmountUSD", "give AmountUSD its own"),
        (f"Amount: {{scale: 1000, {SIGN}}}, AmountUSD: {{{SIGN}}}", "give AmountUSD its own"),
        (f"Amount: {{{SIGN}}}, AmountUSD: {{scale: 1}}", "line 3: .*'58.5' has the opposite sign"),
        (f"AmountUSD: {{{SIGN}}}", "line 3: .*'58.5' has the opposite sign"),
    ],
)
def test_a_rule_for_only_one_of_the_two_amounts_is_refused(calc, rules, cause):
    with pytest.raises(InputError, match=cause):
        calc(rules, *IN_TWO_CURRENCIES)


def test_the_dollar_amount_takes_its_own_sign_and_scale(calc):
    rule = f"{{scale: 1000, {SIGN}}}"
    assert calc(f"Amount: {rule}, AmountUSD: {rule}", *IN_TWO_CURRENCIES) == ((100_000 - 58_500) * WEIGHT, [])
    rows = ("Amount,AmountCurrency,AmountUSD", "100,EUR,117000")
    assert calc("Amount: {scale: 1000}, AmountUSD: {scale: 1}", *rows) == (117_000 * WEIGHT, [])
    assert calc("Amount: {scale: 1000}", "Amount,AmountUSD", "100,") == (100_000 * WEIGHT, [])


def test_when_matches_a_whole_number_with_or_without_its_point(calc):
    rules = "Amount: [{from: Val, scale: 1000, when: {Lot: 1000}}, Val]"
    assert calc(rules, "Val,Lot", "100,1000.0", "100,1000", "7,1") == ((2 * 100_000 + 7) * WEIGHT, [])


@pytest.mark.parametrize("cell", ["1e3", '"1,000"', "1.000", "01000", "+1000", "1 000"])
def test_another_form_of_the_number_is_a_near_miss(calc, cell):
    _, (warning,) = calc("Amount: [{from: Val, scale: 1000, when: {Lot: 1000}}, Val]", "Val,Lot", f"1,{cell}")
    assert "spelt nearly" in warning


def test_long_and_short_columns_are_netted(calc):
    rows = ("Long,Short", "100000,0", ",40000", '"10,000.5",5000.5')
    net = 100_000 - 40_000 + 10_000.5 - 5_000.5
    assert calc("Amount: {from: Long, minus: Short}", *rows) == (net * WEIGHT, [])
    assert calc("Amount: {from: A, plus: [B, C], scale: 1000}", "A,B,C", "9,(2),1") == (8_000 * WEIGHT, [])


def test_a_sum_reads_the_files_decimal_mark(read):
    rows, found = read("Id;L;S\nA;1.500;0,5\nB;;\n", "notional: {from: L, minus: S}")
    assert (rows["notional"], found) == ([1500 - 0.5, None], [])


@pytest.mark.parametrize(
    ("short", "cause"), [("-5", "turn it again"), ("x", "no number"), ("5%", "no number")]
)
def test_a_doubtful_part_of_a_sum_is_a_fault(calc, short, cause):
    with pytest.raises(InputError, match=rf"Short \(amount\) '{short}' .*{cause}"):
        calc("Amount: {from: Long, minus: Short}", "Long,Short", f"1,{short}")


@pytest.mark.parametrize(("scale", "row"), [(-1, "0,40"), (-1, "10,40"), (1, "0,40")])
def test_an_amount_that_an_earlier_rule_hides_is_a_fault(calc, scale, row):
    with pytest.raises(InputError, match=r"1 fault\n.*line 3: Short \(amount\) '40' .*plus or minus"):
        calc(f"Amount: [Long, {{from: Short, scale: {scale}}}]", "Long,Short", "100,0", row)


def test_an_unread_zero_hides_no_other_cell_among_the_warnings(calc):
    _, warnings = calc("Amount: [A, B]", "A,B", "1,0", "1,40")
    assert any("'40' was not read" in warning for warning in warnings)


BY_UNIT = "Amount: [{from: Val, scale: 1000, when: {Unit: thousands}}, Val]"


@pytest.mark.parametrize(
    "rules", [BY_UNIT, "Amount: Val, Label3: Unit", "Amount: {from: Val, when: {Unit: millions}}"]
)
def test_a_unit_that_no_rule_scales_is_refused(calc, rules):
    with pytest.raises(InputError, match="Unit 'millions' would change the size"):
        calc(rules, "Val,Unit", "1,millions")


def test_units_that_have_rules_or_change_nothing_pass(calc):
    assert calc(BY_UNIT, "Val,Unit", "100,thousands", "7,units", "2,") == ((100_000 + 7 + 2) * WEIGHT, [])
    assert calc("PortfolioID: Unit", "Amount,Unit", "100,4711") == (100 * WEIGHT, [])


def test_a_currency_that_is_only_tested_is_still_the_amounts(read):
    rules = "PortfolioID: [{value: Paris, when: {Ccy: EUR}}, {value: Other}]"
    rows, (warning,) = read("RiskType,Qualifier,Amount,Ccy\nEQ_DELTA,A,5,EUR\n", rules, "sensitivities", "")
    assert (rows["amount_currency"], "read as the currency" in warning) == (["EUR"], True)


SHARES = "trade_id: Id, type: {value: equity}, currency: {value: USD}"
BY_SIDE = "desk: {value: D}, quantity: [{from: Qty, scale: -1, when: {Side: Sell}}, Qty]"


@pytest.mark.parametrize(
    "rules",
    [
        "desk: Side, quantity: Qty",
        "desk: {value: D}, quantity: Qty, "
        "fee_received: {value: 1, sign: {from: Side, positive: Buy, negative: [Sell, Sell short]}}",
    ],
)
def test_a_side_that_no_rule_applies_to_the_size_still_gives_its_sign(read, rules):
    rows, found = read("Id,Qty,Side\nA,250,Sell short\nB,300,Sell\nC,2000,Buy\n", rules, keys=SHARES)
    assert rows["quantity"] == [-250, -300, 2000]
    assert "Side 'Sell short' was read as the sign" in found[0]


@pytest.mark.parametrize("side", ["Sell short", "Leerverkauf"])
def test_a_short_or_unknown_side_does_not_fall_to_the_default_rule(read, side):
    rows, (fault,) = read(f"Id,Qty,Side\nA,1,Sell\nB,2,{side}\nC,3,Buy\n", BY_SIDE, keys=SHARES)
    assert rows["quantity"] == [-1, 3]
    assert fault.startswith("line 3: Side")
    assert fault.endswith("give it a rule")


def test_sides_that_when_lists_mean_what_the_rules_say(read):
    rules = "quantity: [{from: Qty, scale: -1, when: {Side: Buy}}, {from: Qty, when: {Side: Sell}}]"
    rows, found = read("Id,Qty,Side,desk\nA,1,Sell,D\nB,2,Buy,D\n", rules, keys=SHARES)
    assert (rows["quantity"], found) == ([1, -2], [])


def test_a_short_sensitivity_that_no_rule_turns_is_refused_unless_its_side_is_ignored(calc):
    with pytest.raises(InputError, match="Side 'Short' is a short side"):
        calc("PortfolioID: Side", "Amount,Side", "5,Short")
    assert calc("PortfolioID: Side, ignore: Side", "Amount,Side", "5,Short") == (5 * WEIGHT, [])


def test_a_header_that_states_a_unit_needs_a_scale(read):
    text = "Id,Coupon %\nA,0.125\nB,0.125%\nC,0\n"
    rows, (fault,) = read(text, "coupon: Coupon %")
    assert rows["coupon"] == [0.125 / 100, 0]
    assert fault.startswith("line 2: Coupon % (coupon) '0.125' is in percent by its header")
    assert read(text, "coupon: {from: Coupon %, scale: 0.01}")[0]["coupon"] == [0.125 / 100, 0.125 / 100, 0]
    assert read(text, "coupon: {from: Coupon %, scale: 1}")[0]["coupon"] == [0.125, 0.125 / 100, 0]
