"""What excuses one clause must not excuse another. All words and companies are our own."""

import pytest

from tests.extractors.sound import BASKET, EUREX, EX_DATE, RIGHTS, added, changed
from tests.extractors.test_exchange_faults import SPIN_OFF
from tests.extractors.test_exchanges import BSE, NSE
from tests.notices import DIVIDEND, first, nasdaq, read


@pytest.mark.parametrize(
    "line",
    [
        "The special dividend is EUR 2.00 + EUR 1.00 = EUR 3.00.",
        "Each contract then delivers 100 x 0.96 = 96 shares.",
        "The new exercise price is 50.00 / 0.96 = 52.08.",
        "It is 50.00 / 0.96 = 53.",
        "Under the rules no adjustment is made for ordinary dividends, so this is cancelled.",
        "Under the rules no adjustment is made for ordinary dividends, and 50.00 becomes 41.00.",
        "Under the rules, no adjustment is made for the ordinary dividend or for this dividend.",
        "No adjustment will be made because the payment is an ordinary dividend.",
        "The payment counts as an ordinary dividend, so the contracts will not be adjusted.",
        "The contracts will not be adjusted or otherwise changed.",
        "Adjusted settlement prices\nTLBG Jun 2026: 52.08",
        "The special dividend is paid in three payments.",
        "The adjustment of the adjusted and standard series has been paused.",
        "The special dividend goes to shares held on 17 March 2026.",
        "Only the special dividend, if approved by the meeting, is adjusted.",
        "A discount of 15% applies to the exercise prices.",
        "The closing price is taken at a 10% discount.",
        "Adjusted settlement prices\nTLBG Jun 2026: 4800.00",
        "Closing price minus special dividend: EUR 50.00",
        "Members should note that TLB has 1,040.",
        "The admission of the TLB options is withdrawn.",
        "The adjusted contracts are traded from 12 March 2026.",
        "The special dividend is EUR 2.00 (increased from EUR 3.00).",
        "LEPO exercise prices are adjusted, except that the strike is rounded to EUR 5.00.",
        "Exercise prices are rounded to the nearest tick of EUR 0.20.",
    ],
)
def test_a_line_stops_the_pass(line):
    record = read(added("eurex", line))
    assert record.alarming


@pytest.mark.parametrize(
    "line",
    [
        "Closing price minus special dividend: EUR 48.00",
        "The contract size is rounded up or down to four decimal places.",
        "New series with the standard size are traded from 17 March 2026.",
        "The ex-date for XETRA is 10 March 2026.",
        "All TES series are adjusted.",
    ],
)
def test_a_line_changes_nothing(line):
    record = read(added("eurex", line))
    assert (record.verdict, record.notice.adjustments[0].products) == ("reproduced", ["TLB"])


@pytest.mark.parametrize("term", ["special", "ordinary"])
def test_a_named_dividend_is_not_taken_for_the_sum(term):
    text = changed("eurex", "per share.", "per share and a regular dividend of EUR 1.00.")
    text = text.split("Adjusted contract")[0].replace("0.96000000", "0.95918367")
    assert read(text).verdict == "reproduced"
    assert read(f"{text}\nThe {term} dividend is EUR 3.00.\n").alarming


def test_instalments_with_one_ex_date_are_one_dividend():
    paid = "pays a special dividend of EUR {}, payable in two instalments of EUR {}."
    assert read(changed("eurex", DIVIDEND, paid.format("2.00", "1.00"))).verdict == "reproduced"
    assert read(changed("eurex", DIVIDEND, paid.format("4.00", "2.00"))).alarming


@pytest.mark.parametrize("what", ["tick size", "fee", "face value"])
def test_only_a_split_divides_the_shares_of_a_bonus_issue(what):
    text = f"{NSE}\nThe {what} was changed from Rs. 10 to Rs. 5.\n"
    assert "shares_after" not in first(text).terms


def test_a_total_factor_does_not_replace_another():
    assert read(NSE.replace("is 1.5.", "is 2.5. The total factor is 1 * 1.5 = 1.5.")).alarming


def test_two_pricing_lines_must_agree():
    line = "\nPricing\nHLDT1 = HLDT + {} (OSTL)\n"
    assert read(SPIN_OFF + line.format("0.25") + line.format("0.35")).alarming


@pytest.mark.parametrize(
    "text",
    [
        RIGHTS.replace("50.00000000", "9" * 22),
        f"{BSE}The face value is changed from Rs. {'9' * 30} to Rs. 1.",
        NSE.replace("1:2", "1:" + "9" * 40),
        BASKET.replace("0.25 Ostrel", "9" * 20 + " Ostrel"),
        EUREX.replace("40.00", "9" * 40),
    ],
)
def test_a_number_of_absurd_length_goes_to_a_person(text):
    assert read(text).verdict == "needs_review"


@pytest.mark.parametrize(
    "sentence",
    [
        "The adjustment is effective on the day following 9 March 2026.",
        "The adjustment applies from the day after 9 March 2026.",
        "The adjustment is effective until 19 June 2026.",
        "The special dividend payment is effective on 20 March 2026.",
        "The adjusted contracts can no longer be traded from 19 June 2026.",
    ],
)
def test_another_day_is_not_taken_for_the_ex_date(sentence):
    record = read(EUREX.replace("10 Mar 2026", "2 Mar 2026").replace(EX_DATE, sentence))
    assert (record.verdict, record.notice.ex_date) == ("needs_review", None)


@pytest.mark.parametrize(
    "sentence",
    [
        "Fractional shares will not be rounded up to a whole share.",
        "Fractions of one half or more will be rounded up to the nearest whole share.",
    ],
)
def test_a_fraction_is_rounded_up_only_where_all_are(sentence):
    text = SPIN_OFF.replace("every 4", "every 3").replace("25 Ostrel", "34 Ostrel")
    assert read(f"{text}\n{sentence}\n").alarming


@pytest.mark.parametrize("what", ["preference shares", "warrants", "debentures"])
def test_a_bonus_of_other_securities_is_no_bonus_issue(what):
    assert read(NSE.replace("makes a bonus issue in", f"issues bonus {what} in")).alarming


@pytest.mark.parametrize(
    "line",
    [
        "Orders are deleted, but the options are not affected.",
        "Like an ordinary dividend, this payment does not give rise to a contract adjustment.",
        "No further strikes will be adjusted.",
        "Market Status\n\nThe amount is paid net of withholding tax.",
    ],
)
def test_a_routine_word_excuses_no_objection(line):
    assert read(added("eurex", line)).alarming


@pytest.mark.parametrize(
    "words",
    [
        "has made no re-calculation of the options and futures in Kvarnby Verk (KVARN) yet",
        "will make no adjustment to the options in Kvarnby Verk (KVARN) until the VWAP is known",
    ],
)
def test_no_adjustment_so_far_is_not_the_method(words):
    text = nasdaq("special dividend", DIVIDEND).split("has re-calculated")[0] + f"{words}.\n"
    assert read(text).verdict == "pending"
