"""The printed formula, in symbols and in words."""

import pytest

from tests.notices import DIVIDEND, FINAL, RESULT, eurex, euronext, first, nasdaq, raised, read

PLAIN = "(cum_price - special_dividend) / cum_price"


def table(formula, legend=""):
    rows = f"Adjustment factor\t{formula} A=0.9600000\nVWAP\t50.00000000\n\n{legend}"
    return nasdaq("special dividend", DIVIDEND, rows)


@pytest.mark.parametrize(
    ("formula", "legend"),
    [
        ("A = (VWAPcum - DIVspecial) / VWAPcum", ""),
        (r"$A = \frac{VWAP_{cum} - DIV_{special}}{VWAP_{cum}}$", ""),
        ("A = [VWAP cum – Div] ÷ VWAP cum", ""),
        ("A =\n(VWAPcum - DIVspecial)\n(VWAPcum)", ""),
        ("A = (CumEvent Price-SpecialDividend) / CumEventPrice", ""),
        ("A =\nVWAPcum - DIVspecial\nVWAPcum\n", ""),
        ("A = (VWAPcum - D) / VWAPcum", "D = the special amount paid on a share"),
        ("A = (S - D) / S", "S = volume weighted average price\nD = special dividend"),
    ],
)
def test_notations(formula, legend):
    record = read(table(formula, legend))
    assert record.notice.adjustments[0].formula == PLAIN
    assert (record.verdict, record.results[0].basis) == ("reproduced", "formula_and_rule")


def test_a_formula_in_words():
    words = "S1\tClosing auction price\nS2\tS1 minus special dividend\nR-Factor\tS2/S1"
    assert first(eurex("Special Dividend", DIVIDEND, words)).formula == PLAIN


def test_amounts_in_a_formula_are_terms():
    formula = "Ratio = (Cum Event Price - EUR 1.00 - EUR 2.00) / (Cum Event Price - EUR 1.00)"
    adjustment = first(euronext("Special Dividend", DIVIDEND, formula))
    assert adjustment.terms == {"ordinary_dividend": 1, "special_dividend": 2}


def test_an_amount_in_the_formula_that_differs_from_the_prose_stops_the_pass():
    formula = "Ratio = (Cum Event Price - EUR 2.50) / Cum Event Price"
    assert "formula_differs" in raised(
        read(euronext("Special Dividend", DIVIDEND, FINAL + formula))
    )


@pytest.mark.parametrize(
    "formula",
    [
        "A = (VWAPcum - Q) / VWAPcum",
        "A = (VWAPcum - DIVspecial / VWAPcum",
        "A = (VWAPcum - DIVspecial) / VWAPcum^(2)",
        "A = __import__('os').getpid() / VWAPcum",
        "A = " + "(" * 25 + "VWAPcum - DIVspecial" + ")" * 25 + " / VWAPcum",
    ],
)
def test_a_formula_that_is_not_understood_needs_review(formula):
    record = read(table(formula))
    assert record.verdict == "needs_review"
    assert "formula_not_understood" in raised(record)


def test_a_formula_in_another_currency_stops_the_pass():
    formula = "Ratio = (Cum Event Price - USD 2.00) / Cum Event Price"
    assert read(euronext("Special Dividend", DIVIDEND, FINAL + formula)).verdict == "needs_review"


def test_a_wrong_formula_is_not_saved_by_the_rule():
    assert read(table("A = (VWAPcum + DIVspecial) / VWAPcum")).verdict == "mismatch"


def test_without_a_formula_the_rule_decides_and_says_so():
    record = read(eurex("Special Dividend", DIVIDEND, RESULT))
    assert (record.verdict, record.results[0].basis) == ("reproduced", "rule")
    assert "rule_only" in {finding.code for finding in record.findings}


def test_the_withdrawn_factor_of_a_correction_is_not_read():
    prose = "pays a dividend. The correct adjustment factor is 0.9600000, not 0.9700000."
    assert str(first(nasdaq("special dividend", prose)).published_factor) == "0.9600000"
