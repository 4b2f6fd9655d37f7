"""A slip in a side remark stops the pass. All words and companies are our own."""

import pytest

from tests.extractors.sound import (
    BASKET,
    EUREX,
    EURONEXT,
    NASDAQ,
    PACKAGE,
    REVERSE_SPLIT,
    SPLIT,
    assert_must_agree,
)
from tests.extractors.test_earned_without_factor import CLOSE_OUT, NEW_ISIN, SETTLED
from tests.extractors.test_exchange_faults import REDUCTION, SPIN_OFF
from tests.extractors.test_exchanges import ASX, BSE, HKEX, NSE, OCC
from tests.notices import nasdaq, read

POSITIONS = "Existing position\tAdjusted position\n1400\t{}"
THRESHOLD = "A theoretical contract size between 100 and (not including) {} is truncated."
UPSIDE_DOWN = "The new size is the {} times 1,000 shares, divided by the {}."
TWO_PARTS = "A lot will deliver 100 Morvelle (NL0092890522) + 25 Ostrel ({})."
RENAMED = "Talberg Werke AG changes its name to Voltaris SE.\nNew name: {}"
ROW = "Instrument Symbol Expiry Old strike New strike\nOPTSTK {} 930.00 620.00"
KNOWN_AS = "It changes its name to Voltaris SE. The contracts will refer to {} shares."
EDSP_IN_WORDS = "EDSP: The closing price of Morvelle plus one {} of the closing price of Ostrel."
EX_AFTER_AMOUNT = (
    "The share trades without the right to the special dividend, EUR 2.00 per share, "
    "from March {}, 2026."
)
SIZE_IN_FORMULA = (
    "Adjusted Contract Size (ACS) = Exercise price x ({} shares / AEP)\n\n"
    "New series have the standard contract size of 500 shares."
)
ATTACHED = "Adjusted series will trade under the symbol LFA.\n\nAttachment: Adjusted series ({})"
NSE_BY_SYMBOL = NSE.replace("Meghdar Cables Limited (MEGHCAB)", "MEGHCAB")
TERMS = "Ostrel shares for one Kvarnby Verk"
MERGER = nasdaq(
    "merger",
    "merges into Ostrel AB. Its owners receive 0.8 Ostrel shares for each Kvarnby Verk share.",
    "Adjustment factor\t1.2500000\n",
)
TABLE = "Share\tISIN\tQuantity\tContract\nTalberg Werke AG\tNL0092890522\t1\t100\nOstrel AG\t{}"


@pytest.mark.parametrize(
    ("text", "line", "right", "wrong"),
    [
        (BSE, POSITIONS, "7000", "7700"),
        (ASX, THRESHOLD, "102", "110"),
        (PACKAGE, TWO_PARTS, "NL0098345612", "NL0092890522"),
        (NEW_ISIN, RENAMED, "Voltaris", "Voltavia SE"),
        (NSE, ROW, "MEGHCAB 26-Mar-2026", "SURYAFIN 26-Mar-2026"),
        (NSE, ROW, "MEGHCAB 26-Mar-2026", "MEGHCAB 26-Mar-2025"),
        (BASKET, TABLE, "NL0098345612\t0.25\t25", "NL0098345612\t0.20\t20"),
        (BASKET, TABLE, "NL0098345612\t0.25\t25", "NL0098345612\t0.25\t100"),
        (EUREX, "The version number is raised by {}.", "1", "2"),
        (NASDAQ, "The exchange has {} exercise prices.", "lowered", "raised"),
        (SPLIT, "It was approved by the general meeting of {} March 2026.", "1", "20"),
        (
            EURONEXT,
            "Reference prices serve for the variation margin of 10 {} 2026.",
            "March",
            "May",
        ),
        (SPIN_OFF, "The cash part of the {} deliverable is settled by OCC.", "HLDT1", "TVRQ1"),
        (EURONEXT, "Contract\tOld lot size\tNew lot size\n{}\t100\t104", "MV6", "MW6"),
        (EURONEXT, "Annex - {}", "MV1", "AGS"),
        (NSE_BY_SYMBOL, "Symbol\t{}", "MEGHCAB", "SURYAFIN"),
        (HKEX, ATTACHED, "LFA", "QRZ"),
        (CLOSE_OUT, "ISIN: {}", "NL0092890522", "GB00BD5JV14"),
        (PACKAGE, "EDSP: Closing price of Morvelle + 1/{} x closing price of Ostrel.", "4", "2"),
        (HKEX, SIZE_IN_FORMULA, "500", "1,000"),
        (EURONEXT, "{} SA pays a special dividend.", "Morvélle", "Pellwitz"),
        (EUREX, "It is based on the closing price of {}.", "Xetra Frankfurt", "Pellwitz"),
        (ASX, "{} Limited (WGM) has confirmed the dividend.", "Warrago Mining", "Tarn Mining"),
        (MERGER, "New underlying\tSvenska {} AB", "Ostrel", "Pellwitz"),
        (NSE, "Existing position\tAdjusted position\n375\t{}", "563", "375"),
        (EURONEXT, "Annex\n{} SA (MV1)", "Morvelle", "Pellwitz"),
        (EURONEXT, "The closing price of {} was EUR 50.00.", "Morvelle", "Pellwitz"),
        (EURONEXT, "The options on {} are adjusted.", "Morvelle", "Pellwitz"),
        (EURONEXT, "New series have the standard Lot Size of {} shares.", "100", "104"),
        (EURONEXT, "Old Strike (EUR)\tNew Strike ({})\n40.00\t38.40", "EUR", "cents"),
        (
            EURONEXT,
            "For the EDSP, past dividends will be {} by the Ratio.",
            "multiplied",
            "divided",
        ),
        (EURONEXT, "Series {} open interest are deleted.", "without", "with"),
        (EUREX, "The new future {} has the standard contract size 100.", "TLBH", "TLB"),
        (HKEX, "Since the AR is {} than 1, positions are adjusted.", "smaller", "greater"),
        (PACKAGE, EDSP_IN_WORDS, "quarter", "half"),
        (PACKAGE, "EDSP = (1 x Morvelle Price) + (0.25 x {} Price)", "Ostrel", "Morvelle"),
        (MERGER, "New underlying\t{} AB", "Ostrel", "Kvarnby Verk"),
        (MERGER, "The underlying is replaced by the {} share.", "Ostrel", "Pellwitz"),
        (MERGER, "Conditions\t0.8 {} share", TERMS, "Kvarnby Verk shares for one Ostrel"),
        (NASDAQ, EX_AFTER_AMOUNT, "10", "9"),
        (CLOSE_OUT, "Underlying price\tSEK {}", "78.00", "87.00"),
        (CLOSE_OUT, "Cash settlement takes place on {} 11, 2026.", "March", "February"),
        (SETTLED, "It is a cash offer for {} AG.", "Talberg Werke", "Pellwitz"),
        (NEW_ISIN, KNOWN_AS, "Voltaris", "Pellwitz"),
        (NSE, ROW, "MEGHCAB 26-Mar-2026", "MEGHCAB 05-Mar-2026"),
        (NSE, "It gives 1 bonus share for every 2 held.\nBonus ratio: {}", "1:2", "2:3"),
        (CLOSE_OUT, "Corporate action: {}", "Takeover", "Special Dividend"),
        (NEW_ISIN, "The ISIN of the shares {}.", "changes", "does not change"),
        (HKEX, "The AR has a floor of {}.", "0.1", "0.9"),
        (HKEX, "Open positions in {} will be transferred to LFA.", "LFL", "QRZ"),
        (NSE, "The new strike comes from dividing the old strike price by {}.", "1.5", "2"),
        (EUREX, "Closing price {} March 2026 50.00", "9", "2"),
        (EURONEXT, "Exercise prices are rounded to the nearest whole {}.", "cent", "euro"),
        (
            SETTLED,
            "It is a takeover offer to the shareholders of {} AG.",
            "Talberg Werke",
            "Pellwitz",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_a_remark_must_agree(text, line, right, wrong):
    assert_must_agree(text, line, right, wrong)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (HKEX, UPSIDE_DOWN.format("adjusted exercise price", "old exercise price")),
        (OCC, "All call options will be adjusted."),
        (OCC, "Active strikes will not be adjusted."),
        (OCC, "The number of contracts remains unchanged."),
        (OCC, "The options will be delisted."),
        (REDUCTION, "Active strikes will be increased."),
        (SPIN_OFF, "The contracts are closed out at their current market value."),
        (EURONEXT, "The number of open contracts will be divided by the Ratio."),
        (EURONEXT, "Futures and new standard options will not be adjusted."),
        (EURONEXT, "Contracts open on 9 March 2026 will be settled in cash."),
        (EURONEXT, "This is done by multiplying the options and futures lot size by the Ratio."),
        (EURONEXT, "Lot sizes and exercise prices:\nOld New\n100 96"),
        (NASDAQ, "Redemption shares are also deliverable."),
        (NASDAQ, "One contract now comprises 100 shares."),
        (EUREX, "The meeting has been postponed and no new series will be listed."),
        (EUREX, "This does not apply to the maturities listed in the annex."),
        (EUREX, "Stock futures, like index futures, are not affected."),
        (EUREX, "The special dividend is nominally EUR 3.00 per share."),
        (EUREX, "There is also a replacement of the underlying."),
        (EUREX, "The ISIN and the final ratio will be published later."),
        (EUREX, "No cash payment will be made."),
        (PACKAGE, "The EDSP is the Morvelle price minus 0.25 times the Ostrel price."),
        (PACKAGE, "Exercise prices remain unchanged and the spin-off is off."),
        (SETTLED, "The fair value method will not be applied and no time value is paid."),
        (CLOSE_OUT, "Settlement\tDelivery of shares"),
        (SETTLED, "Open positions will be re-designated as contracts on Ostrel shares."),
        (MERGER, "The underlying is replaced by the Ostrel share and a cash amount."),
        (EUREX, "The new exercise prices equal the old exercise prices."),
        (EURONEXT, "The special dividend is EUR 2.00 per share (EUR 2.72 before tax)."),
        (EUREX, "Adjusted contract size of the future TLBG\n\nPage 1 of 2\n\n100.0000 -> 96.0000"),
        (PACKAGE, "Fix = (100 * Morvelle - 25 * Ostrel) / 100"),
    ],
    ids=lambda text: text[:30],
)
def test_a_remark_stops_the_pass(text, line):
    assert not read(text).alarming
    assert read(f"{text}\n{line}\n").alarming


def test_a_bonus_of_something_unknown_is_not_reproduced():
    assert read(NSE.replace("bonus issue", "bonus NCRPS issue")).alarming


@pytest.mark.parametrize(
    ("split", "passes"), [("1-for-4 reverse", True), ("4-for-1 forward", False)]
)
def test_a_forward_split_is_no_reverse_one(split, passes):
    assert read(f"{REVERSE_SPLIT}\nIt is a {split} stock split.\n").alarming != passes
