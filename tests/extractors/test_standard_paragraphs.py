"""What whole notices say besides their terms. All words and companies are our own."""

import pytest

from tests.extractors.sound import (
    EUREX,
    EURONEXT,
    PACKAGE,
    PASSES,
    REVERSE_SPLIT,
    assert_must_agree,
    booked,
    errors,
)
from tests.extractors.test_earned_without_factor import CASH_FIXED, SETTLED
from tests.extractors.test_exchange_faults import REDUCTION, SPIN_OFF
from tests.extractors.test_exchanges import ASX, BSE, HKEX, IDEM, NSE, OCC
from tests.notices import euronext, first, read, terms

CASH_MERGER = """#60117
Date: March 10, 2026
Subject: Halden Tools, Inc. - Cash Settlement
Option Symbol: HLDT

The merger of Halden Tools, Inc. (HLDT) is done, and each share is converted into $27.40 in cash.
The Options Clearing Corporation (OCC) adjusts the options on it.

Effective Date: March 10, 2026
New Deliverable Per Contract: $2,740.00 Cash
New expiration date: 03-20-2026
"""


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (EUREX, "The old future is put on halt when it has no more open interest."),
        (EUREX, "Local Court Talberg, HRB No. 41877"),
        (EUREX, "Attachments: none"),
        (ASX, "Please contact the ASX Options Desk on 1800 555 014."),
        (EUREX, "The adjusted series open for trading on 10 March 2026."),
        (ASX, "The consolidated shares trade on a deferred settlement basis as WGMDA."),
        (REVERSE_SPLIT, "The Ratio results from the exchange ratio."),
        (SETTLED, "No allowance is made for remaining time value of long dated series."),
        (EUREX, "Eurex Frankfurt AG, SE 105 78 Talberg"),
        (OCC, "HLDT Stock Split 60112 - MIAX Options Exchange"),
        (ASX, "Exercises of WGM ETOs are not permitted today."),
        (ASX, "Normal T+2 trading in the shares is to begin on 19 March 2026."),
        (HKEX, "There will not be any changes to the number of open positions."),
        (REVERSE_SPLIT, "Morvelle is consolidating its shares."),
        (PACKAGE, "The contracts will no longer refer to the Morvelle share but to a basket."),
        (EUREX, "New standard futures TLBH (contract size 100) follow."),
        (EUREX, "The position limit goes from 10,000 to 10,400 contracts."),
        (EURONEXT, "Dealings in the shares begin at 08:00 on the effective date."),
        (EURONEXT, "Exercise prices are rounded to the nearest whole penny."),
        (PACKAGE, "Exercise prices are not adjusted."),
        (OCC, "Open Good 'til Cancel orders will be canceled after the close."),
        (REDUCTION, "Strikes added before the ex-date will also be reduced."),
        (SPIN_OFF, "Settlement of exercise and assignment activity is delayed."),
        (ASX, "No adjustment is made for the institutional placement."),
        (ASX, "In either case the rest is cash adjusted, at the settlement price (SP)."),
        (NSE, "Revised quantity freeze limit 35000"),
        (NSE, "The market lot shall be the same as for options."),
        (NSE, "Strike prices shall be divided, and the market lot multiplied, by the factor."),
        (BSE, "Existing position\tAdjusted position\n1400\t7000\n2800\t14000"),
        (HKEX, "The board lot will change from 10,000 shares to 2,000 shares."),
        (HKEX, "The AR has a floor of 0.1."),
        (EUREX, "Target groups: Front Office"),
        (EUREX, "Until further notice, no later maturities will be introduced."),
        (EURONEXT, "Registered in England No. 01528617"),
        (ASX, "There is no accompanying share consolidation."),
        (ASX, "A theoretical contract size between 100 and (not including) 102 is truncated."),
        (HKEX, "Our stock code: 4967. The exchange is listed too (HKEX Stock Code: 388)."),
        (EUREX, "Standard series with contract size 100 can be traded from the ex-date."),
        (EURONEXT, "The OMXC20 index futures are not affected."),
        (HKEX, "New standard options will not be subject to the adjustment."),
        (ASX, "BP = for a rights style adjustment, the settlement price divided by the factor."),
        (OCC, "The position limit after the split will be 100,000 contracts."),
        (HKEX, "The adjusted series will be trading from the ex-date to 28 December 2026."),
        (IDEM, "Il numero dei contratti in essere resta invariato."),
    ],
    ids=lambda text: text[:40],
)
def test_a_line_changes_nothing(text, line):
    record = read(f"{text}\n{line}\n")
    assert booked(record) == booked(read(text)), errors(record)


@pytest.mark.parametrize(
    ("text", "line", "right", "wrong"),
    [
        (
            EURONEXT,
            "A settlement price of 50.0000 gives a reference price of {}.",
            "48.0000",
            "48.1000",
        ),
        (
            PACKAGE,
            "On exercise, 100 Morvelle shares and {} Ostrel shares are delivered.",
            "25",
            "20",
        ),
        (
            REVERSE_SPLIT,
            "The ISIN {}. The new ISIN is NL0098345612.",
            "changes",
            "remains unchanged",
        ),
        (
            REDUCTION,
            "The record date is March 10, 2026. The payable date is {}, 2026.",
            "April 1",
            "March 3",
        ),
        (
            SPIN_OFF,
            "The new shares have CUSIP 73918Q308.\nCUSIP: OSTL (New): {}",
            "73918Q308",
            "73918Q209",
        ),
        (
            CASH_MERGER,
            "Series whose expiration dates are after {} expire then.",
            "03-20-2026",
            "04-17-2026",
        ),
        (SETTLED, "Series\tFair value\nCall Jun26 40.00\t{}", "6.10", "-6.10"),
        (EURONEXT, "One contract now comprises {} Morvelle shares.", "104", "105"),
        (EURONEXT, "Lot sizes follow. For MV6 it goes from 10,000 to {}.", "10,417", "10,824"),
        (EURONEXT, "One contract now represents {} shares instead of 100.", "104", "105"),
        (EURONEXT, "The lot size of {} shares has been divided by the Ratio.", "100", "10"),
        (SPIN_OFF, "Option Symbol: {}/2026 - HLDT changes to HLDT1", "03/11", "04/14"),
        (
            HKEX,
            "Options exercised on or before {} March 2026 will be settled in old shares.",
            "9",
            "12",
        ),
    ],
    ids=lambda text: text[:40],
)
def test_a_line_must_agree(text, line, right, wrong):
    assert_must_agree(text, line, right, wrong)


@pytest.mark.parametrize(
    "line",
    [
        "The adjusted series will trade under the temporary code LFA.",
        "Positions are moved from trading symbol LFL to LFA.",
        "Open positions in LFL will be transferred to LFA.",
        "Standard Trading Symbol: LFL\nAdjusted Trading Symbol: LFA",
        "Open positions under trading symbol LFL will be adjusted and moved to LFA.",
        "The clearing house moves the positions from LFL to the adjusted contracts, LFA.",
    ],
)
def test_the_code_of_the_adjusted_series(line):
    notice = read(f"{HKEX}\n{line}\n").notice
    assert [(change.old, change.new) for change in notice.identifier_changes] == [("LFL", "LFA")]


def test_cash_in_lieu_is_added_to_the_cash_of_a_merger():
    text = CASH_FIXED.replace("and 2) Cash in lieu", "2) $925.00 Cash, and 3) Cash in lieu")
    assert read(text.replace("2) $4.20 Cash", "2) $929.20 Cash")).verdict == "no_factor"
    assert read(text).alarming


def test_a_product_that_is_spared_only_if_the_event_fails_is_adjusted():
    line = "If the payment does not proceed, no adjustment will be made and WGM ETOs go on."
    assert first(f"{ASX}\n{line}\n").products == ["WGM"]


def test_a_close_out_by_the_fair_value_method():
    text = euronext(
        "Takeover",
        "has received a cash offer of EUR 38.75 per share.",
        "The contracts will be settled using the Fair Value Method.",
    )
    assert (read(text).verdict in PASSES, first(text).method) == (True, "fair_value")


@pytest.mark.parametrize(("kind", "passes"), [("settlement", True), ("exercise", False)])
def test_only_a_future_keeps_its_version(kind, passes):
    rows = (
        "\nAdjusted contract size TLBF\nVersion 0: 100.0000 -> Version 0: 104.1667\n"
        f"Adjusted {kind} prices TLBF\n50.00 -> 48.00\n"
    )
    assert (read(EUREX + rows).verdict == "reproduced") == passes


def test_gross_return_contracts_are_reduced_though_options_are_not_adjusted():
    text = (
        "Derivatives: Adjustment of gross return forwards (41/26)\n\nMarch 9, 2026\n\n"
        "NASDAQ Derivatives Markets has re-calculated the gross return forwards in Kvarnby Verk AB "
        "(KVARN) for an ordinary dividend of SEK 3.45. The Ex-date is March 10, 2026. Options and "
        "regular forwards are not adjusted for ordinary dividends.\n"
    )
    assert (read(text).verdict, first(text).method) == ("no_factor", "reduction")


def test_the_share_that_is_given_in_a_merger_is_no_product():
    text = (
        "#60118\nDate: March 10, 2026\nSubject: Halden Tools, Inc. - Contract Adjustment\n"
        "Option Symbol: 03/10/2026 - HLDT remains HLDT\n03/11/2026 - HLDT becomes OSTL1\n\n"
        "Effective Date: March 10, 2026\n"
        "New Deliverable Per Contract: 50 Ostrel Corp. (OSTL) Common Shares\n\n"
        "In the merger, each HLDT share is converted into 0.5 OSTL shares. The Options Clearing "
        "Corporation adjusts the options.\n"
    )
    assert (read(text).verdict, first(text).products) == ("no_factor", ["HLDT"])


def test_a_remark_in_brackets_is_no_part_of_the_ratio():
    prose = "says that eight rights (one right per share) entitle to three new shares at EUR 5.20."
    found = terms(euronext("Rights Issue", prose))
    assert (found["shares_held"], found["shares_received"]) == ("8", "3")


def test_a_temporary_code_that_changes_again_is_no_product():
    line = "The option code changes from WGM to WG8. Later WG8 changes to WGN."
    assert first(f"{ASX}\n{line}\n").products == ["WGM"]
