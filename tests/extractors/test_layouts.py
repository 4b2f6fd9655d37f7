"""Tables, fields and fractions as text files set them. All words and companies are our own."""

import pytest

from tests.extractors.sound import (
    BASKET,
    EUREX,
    EURONEXT,
    NASDAQ,
    PASSES,
    REVERSE_SPLIT,
    RIGHTS,
    errors,
)
from tests.extractors.test_earned_without_factor import NEW_ISIN
from tests.extractors.test_exchange_faults import SPIN_OFF
from tests.extractors.test_exchanges import BSE, HKEX, ICE, IDEM, NSE, OCC
from tests.notices import euronext, figures, first, nasdaq, read, terms


def passing(text):
    record = read(text)
    assert record.verdict in PASSES, errors(record)
    return record.notice


@pytest.mark.parametrize(
    "table",
    [
        "Existing Exercise     Adjusted Exercise\nPrice (EUR)           Price (EUR)\n"
        "40.00                 {}",
        "Old Strike   New Strike   Style\n(EUR)        (EUR)\n40.00        {}        A",
        "Exercise prices of MV1 and MV6, in EUR:\nFormer\tNew\n40.00\t{}",
        "Exercise prices are multiplied by the Ratio:\nOld New Old New\n50.00 48.00 40.00 {}",
        "Before adjustment\tAfter adjustment\nExercise Price\tLot Size\tExercise Price\tLot Size\n"
        "40.00\t100\t{}\t104",
        "Adjusted series\n\nStrike before adjustment\tLot Size before adjustment\tAdjusted Strike\t"
        "Adjusted Lot Size\n40.00\t100\t{}\t104",
        "Old Strike New Strike\n50.00 48.00\n\n1\n\n45.00 43.20\n40.00 {}",
        "Old Strike New Strike\n50.00 48.00\n\nPage 1 of 2\n\n45.00 43.20\n40.00 {}",
        "An example is given below:\nOld Strike New Strike\n40.00 {}\n45.00 43.20",
        "Lot size as above\nOld Strike New Strike\n50.00 48.00\n45.00 43.20\n40.00 {}",
    ],
)
def test_a_table_of_strikes_is_read_and_checked(table):
    text = f"{EURONEXT}\n\n{table}\n"
    passing(text.format("38.40"))
    assert ("exercise_price", "40.00", "38.40") in figures(text.format("38.40"))
    assert read(text.format("38.50")).verdict == "mismatch"


def test_a_heading_that_wraps_keeps_the_numbers_of_later_lines():
    text = f"{EURONEXT}\n\nOld Exercise   New Exercise\nPrice          Price\n40.00   38.40\n"
    assert read(text).notice.evidence["/adjustments/0/figures/1"].line == len(text.splitlines())


def test_a_fraction_over_a_bar_of_dashes():
    formula = "          4\nRatio = ------ = 4.00000000\n          {}"
    text = REVERSE_SPLIT.replace("- Ratio: 4.00000000", formula)
    assert str(passing(text.format("1")).adjustments[0].published_factor) == "4.00000000"
    assert read(text.format("2")).alarming


@pytest.mark.parametrize(
    "fields",
    [
        "ISSUE DATE: EFFECTIVE DATE:\n9 March 2026 10 March 2026",
        "ISSUE DATE:\nEFFECTIVE DATE:\nSEGMENT:\n9 March 2026\n10 March 2026\nEquities",
    ],
)
def test_two_labels_and_then_their_days(fields):
    notice = passing(ICE.replace("ISSUE DATE: 9 March 2026\nEFFECTIVE DATE: 10 March 2026", fields))
    assert (str(notice.issued), str(notice.ex_date)) == ("2026-03-09", "2026-03-10")


def test_a_masthead_in_spaced_letters():
    notice = passing("e u r e x   c i r c u l a r   0 4 1 / 2 6\n" + BASKET.partition("\n")[2])
    assert notice.number == "041/26"


def test_a_head_in_two_languages():
    head = (
        "香港聯合交易所有限公司\n通告 CIRCULAR\n"
        "事項 Subject: Bonus Issue of Lantau Ferries Limited\n"
        "查詢 Enquiry: Hotline 2211 6360\n編號 Ref. No.: MKD/EQD/11/26\n日期 Date: 2 March 2026"
    )
    notice = passing(
        HKEX.replace("Capital adjustment of Lantau Ferries options\n2 March 2026", head)
    )
    assert (notice.company, notice.number) == ("Lantau Ferries", "MKD/EQD/11/26")
    assert str(notice.issued) == "2026-03-02"


BASKET_TABLE = BASKET.partition("Each contract")[0] + (
    "The basket has these parts:\n\nShare\tISIN\tQuantity\n"
    "Talberg Werke AG\tNL0092890522\t1\nOstrel AG\t{}\t{}\n"
)


def test_a_basket_as_a_table():
    basket = passing(BASKET_TABLE.format("NL0098345612", "0.25")).adjustments[0].basket
    assert [share.quantity for share in basket] == ["1", "0.25"]
    assert read(BASKET_TABLE.format("NL0098345612", "0.20")).alarming
    assert read(BASKET_TABLE.format("NL0092890522", "0.25")).alarming


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (NSE, "The adjustment factor is 1.5.", "Adjustment factor* {}"),
        (NSE, "The adjustment factor is 1.5.", "Adjustment factor AF = (A+B)/B {}"),
        (BSE, "The adjustment factor is 5.", "The adjustment factor would be {}."),
        (IDEM, "Coefficiente K: 10,000000", "Coefficiente K = Pex / Pcum\t{}"),
    ],
)
def test_a_factor_after_a_mark_or_a_formula(text, old, new):
    printed = old.split()[-1].rstrip(".")
    assert first(text.replace(old, new.format(printed))).published_factor == (
        first(text).published_factor
    )
    assert read(text.replace(old, new.format("7"))).alarming


def test_prices_with_their_symbols():
    rows = "\nClosing price on the last cum date (P) 212.45\nIssue price of the rights (S) 150.00\n"
    found = terms(NSE.replace("bonus issue", "rights issue") + rows)
    assert (found["cum_price"], found["subscription_price"]) == ("212.45", "150.00")


def test_a_column_of_codes_names_no_product():
    table = "OLD STRIKE\tCODE\tNEW STRIKE\tCODE\n45.00\tI\t22.50\tX"
    notice = passing(OCC.replace("Old Strike\tNew Strike\n45.00\t22.50", table))
    assert notice.adjustments[0].products == ["HLDT"]


def test_a_fraction_whose_bar_was_dropped():
    formula = "(Cum Event Price - EUR {})\nRatio =\n(Cum Event Price)\n"
    assert passing(EURONEXT + formula.format("2.00")).adjustments[0].formula
    assert read(EURONEXT + formula.format("3.00")).alarming


def test_a_code_at_the_end_of_a_line_is_no_part_of_the_name_below():
    text = ICE.replace("TBK\nCOMPANY: ", "TBK\nUniversal Stock Futures: TBF\n")
    assert first(text).products == ["TBK", "TBF"]


def test_a_heading_at_the_top_of_page_two_begins_no_notice():
    assert read(f"{BASKET}\nCorporate Action Information\nFutures\nSee above.\n").notice


def test_the_last_cell_of_a_row_and_the_first_of_the_next_are_no_phrase():
    rows = "\nType of corporate action\tBonus\nRatio\t1:2\n"
    text = NSE.replace("makes a bonus issue in the ratio of 1:2", "has told us so") + rows
    assert passing(text).event == "bonus_issue"


def test_a_column_of_positions_is_left_out():
    table = "Old strike New strike Position\n900.00 600.00 3100\n930.00 620.00 6200"
    text = NSE.replace("Old strike price\tNew strike price\n900.00\t600.00", table)
    assert [new for *_, new in figures(text)] == ["600.00", "620.00"]


@pytest.mark.parametrize(
    "rows",
    [
        "Ratio =\n4\n1\n= {}",
        "Ratio = Number of shares before the split / (P - E) = {}",
        "Adjustment factor, A = Ncum / Nex\t{}",
    ],
)
def test_the_last_number_of_a_working_is_the_factor(rows):
    text = REVERSE_SPLIT.replace("- Ratio: 4.00000000", rows)
    assert str(first(text.format("4.00000000")).published_factor) == "4.00000000"
    assert read(text.format("5.00000000")).alarming


def test_a_price_at_the_end_of_its_row():
    text = EUREX.replace("Closing price: EUR 50.00", "S1 Closing auction price of the share {}")
    assert terms(text.format("50.00"))["cum_price"] == "50.00"
    assert read(text.format("51.00")).alarming


def test_a_bracket_after_a_fraction_multiplies_it():
    formula = r"$A = \frac{N_{cum}}{N_{ex}} \left(1 - \frac{P}{VWAP}\right) + \frac{P}{VWAP}$"
    text = RIGHTS.replace("0.9000000", f"{formula} A = 0.9000000")
    assert "subscription_price" in passing(text).adjustments[0].formula


def test_the_names_of_forwards_are_no_products():
    rows = (
        "\nOld series\tOld ISIN\tNew series\tNew ISIN\n"
        "4KVARN6F\tNL0092890522\t4KVARN6FX\tNL0098345612\n"
    )
    notice = passing(NASDAQ + rows)
    assert (notice.adjustments[0].products, notice.identifier_changes) == (["KVARN"], [])


def test_a_line_break_in_a_share_s_name_does_not_end_the_deliverable():
    text = SPIN_OFF.replace("(HLDT) Common Shares\n2)", "(HLDT)\nCommon Stock; plus")
    assert len(passing(text).adjustments[0].deliverable) == 2


@pytest.mark.parametrize(
    "lines",
    [
        "TLB\nAdjusted contract size: 100 -> 104.1667",
        "Affected products: TLB (Option)\n\nAdjusted contract size: 100 -> 104.1667",
    ],
)
def test_a_product_above_its_figures(lines):
    text = EUREX.partition("Adjusted contract size")[0] + lines
    assert passing(text).adjustments[0].products == ["TLB"]


def test_a_table_that_runs_across_the_page():
    rows = "\nExercise prices: see below\nOld strike\t40.00\t50.00\nNew strike\t38.40\t{}"
    assert len(passing(EURONEXT + rows.format("48.00")).adjustments[0].figures) == 3
    assert read(EURONEXT + rows.format("48.50")).alarming


def test_old_and_new_identifiers_in_two_columns():
    rows = "\n\tOld\tNew\nUnderlying code\tTLB\tVLT\nUnderlying ISIN\tNL0092890522\tNL0098345612\n"
    changes = passing(NEW_ISIN + rows).identifier_changes
    assert {change.new for change in changes} == {"VLT", "NL0098345612"}


def test_series_that_become_others():
    table = "Existing Series\tAdjusted Series\nHLDT\t45.00\tbecomes\tHLDT\t{}"
    text = OCC.replace("Old Strike\tNew Strike\n45.00\t22.50", table)
    assert ("exercise_price", "45.00", "22.50") in figures(text.format("22.50"))
    assert read(text.format("22.75")).verdict == "mismatch"


def test_a_table_goes_on_after_the_foot_of_a_page():
    foot = "Exchange House, Harbour Road, Thornbeck 4410\nPage 1 of 2"
    text = f"{EURONEXT}\n\nOld Strike New Strike\n50.00 48.00\n\n{foot}\n\n40.00 38.40\n"
    assert figures(text)[-1] == ("exercise_price", "40.00", "38.40")
    assert passing(text).evidence["/adjustments/0/figures/2"].line == len(text.splitlines())


def test_the_foot_of_a_page_in_a_table_is_still_read():
    foot = "The adjustment has been postponed, see www.example.com\nPage 1 of 2"
    text = f"{EURONEXT}\n\nOld Strike New Strike\n50.00 48.00\n\n{foot}\n\n40.00 38.40\n"
    assert read(text).alarming


def test_a_method_alone_under_its_label():
    offer = "is the target of a public bid of EUR 47.00 in cash, which has become unconditional."
    assert first(euronext("Takeover", offer, "Fair Value Method.")).method == "fair_value"


def test_the_three_labels_of_a_memo_and_then_their_values():
    fields = "Contract Multiplier:\nStrike Divisor:\nNew Multiplier:\n2\n2\n100"
    text = OCC.replace("Contract Multiplier: 2\nStrike Divisor: 2", fields)
    assert passing(text).adjustments[0].premium_multiplier == 100


def test_a_temporary_symbol_and_then_the_standard_one():
    moved = (
        "Open positions will be transferred to the adjusted contracts under the temporary symbol "
        "LFA. New contracts of the standard size will be introduced under the symbol LFL."
    )
    (change,) = passing(f"{HKEX}\n{moved}\n").identifier_changes
    assert (change.old, change.new) == ("LFL", "LFA")


def test_the_working_of_the_ex_price_is_not_the_factor():
    working = "Ex price = (4 x 50.00 + 1 x 25.00) / 5 = 45.00"
    text = RIGHTS.replace("Adjustment factor", f"For the factor we use: {working}\nFactor")
    assert str(passing(text).adjustments[0].published_factor) == "0.9000000"


def test_codes_after_the_names_of_contracts_in_capitals():
    text = EURONEXT.replace(
        "Individual Equity Options\tMV1", "INDIVIDUAL EQUITY OPTION CONTRACT MVL"
    )
    assert passing(text).adjustments[0].products == ["MVL", "MV6"]


def test_a_row_of_a_product_that_is_named_nowhere_else():
    rows = (
        "Adjusted settlement prices\nTLBG MAR26: 50.0000 -> 48.0000\n{} JUN26: 51.0000 -> 48.9600"
    )
    passing(f"{EUREX}\n{rows.format('TLBG')}\nTLBG SEP26: 52.0000 -> 49.9200\n")
    assert read(f"{EUREX}\n{rows.format('PLWF')}\nTLBG SEP26: 52.0000 -> 49.9200\n").alarming


def test_a_remark_on_rounding_after_the_factor_is_no_size():
    row = "Adjustment Ratio (AR) 4 / (4 + 1) = 0.8000 Rounded to 4 decimal places"
    text = HKEX.replace("The adjustment ratio is 0.8000.", row)
    assert str(passing(text).adjustments[0].published_factor) == "0.8000"
    assert figures(text) == []


def test_a_fraction_under_the_label_of_the_factor():
    table = "Adjustment factor\nA = 1/4 = {}\n"
    event = ("split", "splits each share into four shares.")
    assert read(nasdaq(*event, table.format("0.2500000"))).verdict == "reproduced"
    assert read(nasdaq(*event, table.format("0.2000000"))).alarming


def test_the_company_on_a_line_of_its_own_under_the_dates():
    head = "Effective Date: 10 March 2026\nMorvelle SA\nIndividual Equity Option (MV1)"
    text = EURONEXT.replace("Effective Date: 10 March 2026", head).replace(
        "Company: Morvelle\n", ""
    )
    foot = "Euronext comprises the markets for derivatives operated in Amsterdam and Paris."
    assert read(f"{text}\n{foot}\n").notice.company == "Morvelle SA"


def test_a_table_with_a_cell_a_line_that_a_running_head_cuts():
    table = "Old Strike (cents)\nNew Strike (cents)\n4000\n3840\n"
    passing(f"{EURONEXT}\n\n{table}")
    assert read(f"{EURONEXT}\n\n{table}\nEuronext Notice\n\n4500\n4999\n5000\n4800\n").alarming
