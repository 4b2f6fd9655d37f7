"""Sizes, ladders and tables; and what happens to a number that is not understood."""

import pytest

from tests.notices import (
    DIVIDEND,
    FINAL,
    NASDAQ_TABLE,
    RESULT,
    eurex,
    euronext,
    figures,
    first,
    nasdaq,
    raised,
    read,
)

SIZE, STRIKE, SETTLEMENT = "contract_size", "exercise_price", "settlement_price"


def result(rows):
    return eurex("Special Dividend", DIVIDEND, RESULT + rows)


def final(rows):
    return euronext("Special Dividend - Final Notice", DIVIDEND, FINAL + rows)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Adjusted contract size TBW: 104.1667", [(SIZE, None, "104.1667")]),
        ("New contract size TBW 104,1667", [(SIZE, None, "104.1667")]),
        ("Contract size TBW\n100 => 104.1667", [(SIZE, "100", "104.1667")]),
        ("contract size: old 100 -> new 104.1667", [(SIZE, "100", "104.1667")]),
        ("The contract size changes from 100 to 104.1667.", [(SIZE, "100", "104.1667")]),
        (
            "Adjusted contract size TBW\nVersion 0: 104.1667\nTBWF: 1041.6667",
            [(SIZE, None, "104.1667"), (SIZE, None, "1041.6667")],
        ),
        (
            "Angepasste Kontraktgröße TBW\nVersion 0: 100,0000 --> Version 1: 104,1667",
            [(SIZE, "100.0000", "104.1667")],
        ),
        (
            "4000 0 ->\n3840 1 4200\n0 -> 4032 1",
            [(STRIKE, "4000", "3840"), (STRIKE, "4200", "4032")],
        ),
        (
            "adjusted contract size TBWcurrent 100.0000 -> 104.1667adjusted",
            [(SIZE, "100.0000", "104.1667")],
        ),
        ("Contract size\nVersion 0 -> Version 1: 100 -> 104.1667", [(SIZE, "100", "104.1667")]),
        ("Contract size\nVersion 0 (100) -> Version 1 (104.1667)", [(SIZE, "100", "104.1667")]),
        ("Contract size old: 100\nContract size new: 104.1667", [(SIZE, "100", "104.1667")]),
        ("Contract size TBW: 1,000 -> 1041.6667", [(SIZE, "1000", "1041.6667")]),
        (
            "Strike old Version old Strike new Version new\n4100 0 3936 1\n4110 0 3946 1",
            [(STRIKE, "4100", "3936"), (STRIKE, "4110", "3946")],
        ),
        (
            "Settlement prices (old/new)\nJUN26 40.1000 / 38.4960",
            [(SETTLEMENT, "40.1000", "38.4960")],
        ),
        (
            "Settlement price old: 40.1000\nSettlement price new: 38.4960",
            [(SETTLEMENT, "40.1000", "38.4960")],
        ),
        ("4000 0 à 3840 1", [(STRIKE, "4000", "3840")]),
        ("Adjusted series\n4000 (0) -> 3840 (1)", [(STRIKE, "4000", "3840")]),
        ("4000/0 -> 3840/1", [(STRIKE, "4000", "3840")]),
        ("Adjusted size TBW: 104.1667", [(SIZE, None, "104.1667")]),
        ("TBWF JUN26 40.1000 EUR -> 38.4960 EUR", [(SETTLEMENT, "40.1000", "38.4960")]),
        ("Adjusted strikes\n40.00 -> 38.40", [(STRIKE, "40.00", "38.40")]),
        ("TBWF Jun 26: 40.1000 → 38.4960", [(SETTLEMENT, "40.1000", "38.4960")]),
        ("Adjusted settlement price TBWF: 40.1000 -> 38.496", [(SETTLEMENT, "40.1000", "38.496")]),
    ],
)
def test_rows_of_a_result(rows, expected):
    assert figures(result(rows)) == expected
    assert read(result(rows)).verdict == "reproduced"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("- Lot Size: The new Lot Size will be 104 shares.", [(SIZE, None, "104")]),
        ("- Lot Size: 104", [(SIZE, None, "104")]),
        ("- Lot Size: 104 (previously 100)", [(SIZE, "100", "104")]),
        ("The lot size of 100 is divided by the Ratio and becomes 104.", [(SIZE, "100", "104")]),
        ("- Lot Size: 100 / 0.96 = 104 shares", [(SIZE, "100", "104")]),
        (
            "Exercise price (old)\tExercise price (new)\n€ 40.00\t€ 38.40",
            [(STRIKE, "40.00", "38.40")],
        ),
        ("Contract\tOld lot size\tNew lot size\nMV1\t100\t104", [(SIZE, "100", "104")]),
        ("Exercise price\tAdjusted exercise price\n40.00\t38.40", [(STRIKE, "40.00", "38.40")]),
        ("Exercise prices\nOld\tNew\n40\t38.40", [(STRIKE, "40", "38.40")]),
        (
            "Old strike New strike Old strike New strike\n40.00 38.40 50.00 48.00\n45.00 43.20",
            [(STRIKE, "40.00", "38.40"), (STRIKE, "50.00", "48.00"), (STRIKE, "45.00", "43.20")],
        ),
        (
            "Contract\tExpiry\tSettlement price\tReference price\nMV6\tJun 2026\t40.1000\t38.4960",
            [(SETTLEMENT, "40.1000", "38.4960")],
        ),
    ],
)
def test_rows_of_a_final_notice(rows, expected):
    assert figures(final(rows)) == expected
    assert read(final(rows)).verdict == "reproduced"


@pytest.mark.parametrize(
    "prose",
    [
        "The number of shares per contract has risen to 104.",
        "The contract size is now 104 shares.",
        "The number of shares per contract has increased from 100 to 104.",
        "Each contract now covers 104 shares.",
        "The new multiplier is 104.",
        "After rounding there are 104 shares per contract.",
        "Antalet aktier per kontrakt har ökat till 104.",
    ],
)
def test_a_size_in_prose_is_checked(prose):
    text = nasdaq("special dividend", DIVIDEND, NASDAQ_TABLE, prose)
    assert read(text).verdict == "reproduced"
    assert read(text.replace("104", "105")).verdict == "mismatch"


def test_the_standard_size_of_new_series_is_no_figure():
    adjustment = first(result("New series with a standard contract size of 100 are listed."))
    assert (adjustment.figures, adjustment.standard_size) == ([], 100)


@pytest.mark.parametrize("heading", ["Option: TBW", "Options TBW:", "Options (TBW)"])
def test_a_heading_names_the_product_of_its_figures(heading):
    adjustment = first(result(f"{heading}\nAdjusted contract size\n100 -> 104.1667"))
    assert (adjustment.products, adjustment.figures[0].product) == (["TBW"], "TBW")


def test_products_without_open_interest_are_not_adjusted():
    rows = "Adjusted contract size TBW: 104.1667\nFutures (TBWF) are not adjusted."
    adjustment = first(result(rows))
    assert (adjustment.products, adjustment.unadjusted_products) == (["TBW"], ["TBWF"])


@pytest.mark.parametrize(
    "row",
    [
        "4000 0 -> 3840 1 4200 0 -> 4O32 1",
        "4000 0 -> 3840 1 4200 0 ->",
        "4000 0 3840 1",
        "4000 0 » 3840 1",
        "Series 4000 0 to 3840 1",
        "Adjusted series\nfrom 4000 up to 3840",
        "TBWF JUN26 40.1000 38.4960",
        "Cash paid on top: EUR 0.35",
        "Adjusted contract size TBW about 104",
        "4000 0 -> 38\ufffd0 1",
    ],
)
def test_a_row_that_is_not_understood_stops_the_pass(row):
    record = read(result(row))
    assert record.verdict == "needs_review"
    assert "not_understood" in raised(record)
    assert any(pointer.startswith("/doubts/") for pointer in record.notice.evidence)


def test_a_size_on_a_line_of_its_own_is_no_paragraph_number():
    assert (
        read(final("This gives an adjusted Lot Size of\n25.\n\nOrders lapse.")).verdict
        != "reproduced"
    )


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("Contract sizes were multiplied by the R-factor.", "conflicting_statements"),
        ("Exercise prices are divided by the R-factor.", "conflicting_statements"),
        ("The contracts will not be adjusted.", "conflicting_statements"),
        ("The meeting is in seven (8) weeks.", "not_understood"),
        ("Holders also get one new share for every ten shares held.", "term_not_used"),
        ("With the ordinary dividend of EUR 0.00 that is a total of EUR 2.50.", "not_understood"),
        ("The special dividend is corrected to 210 cents.", "conflicting_statements"),
        ("A holder of one option gets 105 shares.", "not_understood"),
        ("Contract size\nLEPO 100.0000 -> 99.0000", "figure_mismatch"),
    ],
)
def test_words_that_go_against_the_figures_stop_the_pass(words, code):
    record = read(result(words))
    assert record.verdict in ("needs_review", "mismatch")
    assert code in raised(record)


def test_a_direction_that_goes_against_the_factor_stops_the_pass():
    record = read(result("The exercise prices have increased."))
    assert record.verdict == "needs_review"
    assert "conflicting_statements" in raised(record)


@pytest.mark.parametrize(
    ("size", "verdict"), [("1000.1310", "reproduced"), ("1040.0", "needs_review")]
)
def test_a_lepo_without_a_price_is_held_to_a_likely_range(size, verdict):
    rows = f"R-Factor: 0.1\n14000 0 -> 1400 1\nContract size\nLEPO 100.0000 -> {size}"
    assert read(eurex("Stock Split", "splits 1:10.", rows)).verdict == verdict


def test_columns_of_versions_alone_are_no_table():
    assert figures(result("Version old\tVersion new\n1000 0")) == []


def test_half_a_row_of_a_table_stops_the_pass():
    rows = "Old exercise price\tNew exercise price\n40.00\t38.40\n45.00"
    assert read(final(rows)).verdict == "needs_review"


@pytest.mark.parametrize(
    "words",
    [
        "Call +49 69 211 0 before 17.30 CET.",
        "See section 2.6 and section 1.6.7 of the rules.",
        "The dividend is 4.0 % of the price.",
        "The nominal value stays at EUR 0.10.",
        "Futures KR9 and NOK1V3 have no open interest.",
        "The EUR 2.00 are paid in May.",
        "Ex price: EUR 48.00",
        "Circular (PDF, 120.5 KB)",
    ],
)
def test_harmless_numbers_do_not(words):
    assert read(result(words)).verdict == "reproduced"


def test_two_shares_on_one_page_are_two_adjustments():
    rows = (
        "Adjusted contract size TBW: 104.1667\n\nClosing price preference share: EUR 40.00\n"
        "R-Factor: 0.95000000\nAdjusted contract size TBW3: 105.2632"
    )
    record = read(result(rows))
    assert [item.products for item in record.notice.adjustments] == [["TBW"], ["TBW3"]]
    assert [item.verdict for item in record.results] == ["reproduced"] * 2


def test_a_factor_stated_twice_in_two_ways_needs_review():
    assert raised(read(result("R-Factor: 0.96000001"))) >= {"conflicting_statements"}


@pytest.mark.parametrize(
    "row",
    [
        "Contract size\nVersion 0: 100 -> Version 1: 104.1675 (LEPO)",
        "Contract size\nVersion 0 LEPO: 100 -> Version 1 LEPO: 104.1675",
        "Contract size Low Exercise Price Option: 100 -> 104.1675",
    ],
)
def test_a_lepo_is_named_before_or_after_its_size(row):
    assert [figure.lepo for figure in first(result(row)).figures] == [True]
    assert read(result(row)).verdict == "reproduced"


def test_a_lepos_size_without_its_name_accuses_nobody():
    assert read(result("Contract size TBW: 100 -> 104.1675")).verdict == "needs_review"


@pytest.mark.parametrize(
    "factor",
    [
        "Ratio: 10 new for 1 old\nR-Factor: 0.2",
        "Ratio: 10 new for 1 old R-Factor: 0.2",
        "R-Factor 20 for all contracts",
        "R-Factor: .2",
        "R-Factor: 0. 20000000",
    ],
)
def test_right_figures_do_not_pass_beside_a_wrong_factor(factor):
    rows = f"{factor}\nAdjusted contract size TBW: 100 -> 1000"
    record = read(eurex("Stock Split", "splits 1:10.", rows))
    assert record.verdict in ("needs_review", "mismatch")


@pytest.mark.parametrize(("times", "verdict"), [("4", "reproduced"), ("5", "mismatch")])
def test_the_multiplier_of_contracts_in_a_table_is_checked(times, verdict):
    table = (
        f"Adjustment factor\tA = 0.25\nNew number of contracts\tOld number of contracts * {times}"
    )
    assert read(nasdaq("split", "splits each share into four shares.", table)).verdict == verdict


@pytest.mark.parametrize(
    "rows",
    [
        "Closing price Talberg + Sohn: EUR 50.00\nR-Factor: 0.96000000",
        "Cum entitlement price: EUR 50.00\nR-Factor TBW: 0.96000000",
        "The share closed at EUR 50.00, which gives an R-factor of 0.96000000.",
        "S1: 50.00\nS3: 48.00\nR-Factor: 0.96000000",
    ],
)
def test_labels_of_the_price_and_the_factor(rows):
    assert read(eurex("Special Dividend", DIVIDEND, rows)).verdict == "reproduced"


def test_a_worthless_right_with_a_factor_of_one_accuses_nobody():
    prose = "offers 1 new share for every 2 shares held at EUR 51.00."
    record = read(eurex("Rights Issue", prose, "Closing price: EUR 50.00\nR-Factor: 1.00000000"))
    assert record.verdict == "needs_review"
    assert "has no value" in record.findings[0].message


def test_a_new_settlement_price_alone_is_noted_as_unchecked():
    rows = (
        "Adjusted settlement prices\nTLBG JUN26: 50.1000 -> 48.0960\n\n"
        "Adjusted settlement prices\nTLBH DEC26: 48.2692\n"
    )
    record = read(eurex("Special Dividend", DIVIDEND, RESULT + rows))
    assert record.verdict == "reproduced"
    assert "figure_not_checked" in {finding.code for finding in record.findings}


def test_a_lepos_size_may_rest_on_the_price_net_of_the_ordinary_dividend():
    # 100 x (34.76 - 0.01) / (0.93239356 x 34.76 - 0.01) = 107.2531, and 107.2530 from 36.26
    prose = "pays a special dividend of EUR 2.35 besides a regular dividend of EUR 1.50."
    result = (
        "Closing price: EUR 36.26\nR-Factor: 0.93239356\n\n"
        "Adjusted contract size TLB\nLEPO Version 0 100.0000 -> LEPO Version 1 {}\n"
    )
    texts = (eurex("Special Dividend", prose, result.format(f"107.253{n}")) for n in (0, 1, 2))
    assert [read(text).verdict for text in texts] == ["reproduced", "reproduced", "mismatch"]
