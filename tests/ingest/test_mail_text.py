"""A mail that says two things: in its forms, its footer, a reply, or two attachments."""

import pytest

from exfactor.ingest.pipeline import process
from exfactor.ingest.readers import read
from tests.ingest.readers.mail.making import mail, mbox
from tests.ingest.readers.making import document
from tests.support import SAMPLES

NOTICE = (SAMPLES / "notices" / "nasdaq-norrvanga-dividend-final.txt").read_text("utf-8")
ANNOUNCEMENT = (SAMPLES / "notices" / "nasdaq-norrvanga-dividend-anticipated.txt").read_text(
    "utf-8"
)
LEGAL = "This message is confidential and is meant for the named reader alone."
DISCLAIMER = """This e-mail and its attachments are confidential and may be privileged. If you
are not the intended recipient, tell the sender at once and destroy every copy.
Any other use is prohibited. Trading in futures and options carries risk. Calls may
be recorded. Northern Bank AB, Kajgatan 12, 111 20 Stockholm. Reg. no. 556000-0001.
We process personal data under the Regulation of 27 April 2016. Thank you."""


def verdicts(message):
    return [record.verdict for record in process("a.eml", bytes(message))]


def two_forms(plain, html, **attachments):
    message = mail(plain)
    message.add_alternative(html, subtype="html")
    for name, text in attachments.items():
        message.add_attachment(text, filename=name)
    return bytes(message)


@pytest.mark.parametrize(
    ("plain", "html", "differ"),
    [
        ("Ex-date 12 May 2031", "Ex-date 19 May 2031", True),
        ("Ex-date 12 May 2031", "Ex-date 12 June 2031", True),
        ("Notice 12, ex-date 12 May", "Notice 12, ex-date 19 May", True),
        ("The factor is 0.97", "The factor is 0.097", True),
        ("Withdrawn\n\nThe factor is 0.97", "The factor is 0.97", True),
        ("Notice 17/31 of 5 May 2031: the factor is 0.97", "It is withdrawn.", True),
        ("Ex-date 2031-05-12, factor 0,97", "Ex-date 12 May 2031, factor 0.97", False),
        ("1. Size 103 [1]\n[cid:a@01DA]\n<https://example.org/7>", "<ul><li>Size 103</ul>", False),
        ("Size 103\nSize 103\n\nRegistered in Sweden, no. 5560", "Size 103", False),
        ("See the HTML form.", "The factor is 0.97", False),
    ],
)
def test_forms_that_differ(plain, html, differ):
    assert bool(document(two_forms(plain, html)).unread) is differ


def test_each_form_of_a_covering_text_is_held_against_the_attachment():
    html = "<p>Please find the notice attached.</p>"
    plain = "Please find the notice attached."
    assert verdicts(two_forms(plain, html, a=NOTICE)) == ["reproduced"]
    changed = two_forms(f"{plain}\n\nThe factor is 0.9666506.", html, a=NOTICE)
    assert verdicts(changed)[-1] == "needs_review"


def cover(text):
    return " ".join(read(bytes(mail(text, a=b"Notice")))[-1].envelopes[0].cover.text.split())


@pytest.mark.parametrize(
    "layout",
    [
        f"{LEGAL}\n{{}}",
        f"{LEGAL} {{}}",
        f"{{}}\n{LEGAL}",
        "Regards\nAsta Lind\n{}",
        "Sent from my phone\n{}",
    ],
)
@pytest.mark.parametrize(
    "own", ["PS leave the weeklies alone", "Only the options are affected.", "Make it the 19th."]
)
def test_the_senders_sentence_in_a_footer_is_kept(layout, own):
    assert cover(layout.format(own)) == own


@pytest.mark.parametrize(
    "footer",
    [
        DISCLAIMER,
        DISCLAIMER.replace("\n", " "),
        f"Kind regards,\nAsta Lind\nHead of Futures and Options\n3rd floor\n{DISCLAIMER}",
        "Thanks!\nAsta van der Lind\nNorthern Bank N.V.\nPlease think before you print.",
    ],
)
def test_a_whole_footer_is_left_out(footer):
    assert cover(footer) == ""


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("> Ex-date 12 May\n\nA week later.\n\n> Size 103", True),
        (">> Ex-date 12 May\n> No.\n>> Size 103", True),
        ("> Ex-date 12 May\nOK, thanks\n> Size 103", False),
        ("For you.\n\nAsta wrote:\n> Ex-date 12 May\n> Size 103\n\nBo", False),
        (f"> {'A long line of the notice ' * 3}\nthat was broken.\n> Size 103", False),
        ("Options\n> New strikes\nFutures\n> New prices\nThat is all.", False),
    ],
)
def test_a_reply_between_quoted_lines(text, answers):
    assert bool(document(bytes(mail(text))).unread) is answers


@pytest.mark.parametrize(
    ("tag", "answers"), [("blockquote type=cite", True), ("blockquote", False)]
)
def test_a_reply_between_quoted_paragraphs(tag, answers):
    html = f"<{tag}>Ex-date 12 May</blockquote><p>A week later.<{tag}>Size 103</blockquote>"
    assert bool(document(two_forms("", html)).unread) is answers


@pytest.mark.parametrize(
    ("old", "new", "what"),
    [("April 15", "April 16", "ex-date"), ("183.41276094", "183.41276095", "cum price")],
)
def test_two_attachments_that_differ_name_each_other(old, new, what):
    records = process("a.eml", bytes(mail(first=NOTICE, second=NOTICE.replace(old, new))))
    for record, other in zip(records, ("second", "first"), strict=True):
        (message,) = (f.message for f in record.findings if f.code == "conflicting_statements")
        assert record.verdict == "needs_review"
        assert f"in {other}, which differs in: {what}." in message


@pytest.mark.parametrize(
    "other",
    [
        NOTICE,
        NOTICE.replace("April", "October").replace("80/26", "210/26"),
        NOTICE.replace("Norrvanga", "Ostvik")
        .replace("NORV", "OSTV")
        .replace("April 15", "April 16"),
        ANNOUNCEMENT,
    ],
    ids=["a copy", "a later instalment", "another company", "the announcement"],
)
def test_two_attachments_that_do_not_contradict_each_other(other):
    found = verdicts(mail(first=NOTICE, second=other))
    assert found[0] == "reproduced" and found[1] in ("reproduced", "pending")


def conflicts(**attachments):
    records = process("a.eml", bytes(mail(**attachments)))
    return [any(f.code == "conflicting_statements" for f in record.findings) for record in records]


def test_a_correction_stops_only_the_notice_that_it_corrects():
    later = NOTICE.replace("183.41276094", "183.41276095").replace("80/26", "81/26")
    correction = later.replace("Adjustment due", "Correction of notice 80/26: Adjustment due")
    assert conflicts(first=NOTICE, second=later) == [True, True]
    assert conflicts(first=NOTICE, second=correction) == [True, False]


def test_a_final_is_not_held_against_its_announcement():
    earlier = ANNOUNCEMENT.replace("April 15", "April 14")
    assert conflicts(first=NOTICE, second=earlier) == [False, True]
    correction = earlier.replace("Anticipated", "Correction of notice 78/26: Anticipated")
    assert conflicts(first=NOTICE, second=correction) == [True, False]


@pytest.mark.parametrize(
    ("note", "stops"),
    [
        ('The attachment "strikes.xlsx" was removed, as its type is blocked.', True),
        ("This attachment has been automatically quarantined.", True),
        ("[Attachment removed: strikes.csv]", True),
        ("Our filter stripped one or more attachments.", True),
        ("Der Anhang wurde aus Sicherheitsgründen entfernt.", True),
        ("The attachment image001.png was removed.", False),
        ("The attachment lists the users who have been removed.", False),
        ("If an attachment has been removed, call the help desk.", False),
        ("All attachments have been scanned. No attachment was blocked.", False),
    ],
)
def test_a_note_that_an_attachment_was_removed(note, stops):
    for message in (mail(NOTICE, stub=note), mail(note, a=NOTICE), mail(f"{NOTICE}\n{note}")):
        (record,) = process("a.eml", bytes(message))
        assert any("attachment that was removed" in f.message for f in record.findings) is stops
        assert record.verdict == "needs_review" or not stops
    assert verdicts(mail(NOTICE, stub=note)) == ["needs_review" if stops else "reproduced"]


def test_the_mails_of_an_mbox_are_not_compared():
    later = NOTICE.replace("183.41276094", "183.41276095")
    assert verdicts(mbox(mail(a=NOTICE), mail(a=later))) == ["reproduced"] * 2
