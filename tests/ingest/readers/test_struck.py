"""Text that is struck through in web pages, Word files and mails, and Word's comments."""

import pytest

from tests.ingest.readers.mail.making import msg, outlook
from tests.ingest.readers.making import document, docx, lines, paragraph, refusal, run, word_table

STRIKE = "<w:strike/>"


def page(body):
    return f"<html><style>.gone td {{text-decoration: line-through}}</style>{body}".encode()


def named(*texts):
    return [f'the struck text "{text}"' for text in texts]


@pytest.mark.parametrize(
    ("body", "struck"),
    [
        ("Ex-date <s>12 May 2031</s>", "12 May 2031"),
        ("Ex-date <s>12 May</s> 2031", "12 May"),
        ("Ex-date<p><del>12 May</del><p>19 May", "12 May"),
        ("Ex-date <del>12 May</del> <ins>open</ins>", "12 May"),
        ("<table><tr><td>Options<td>NRV<tr class=gone><td>Futures<td>NRVF</table>", "Futures NRVF"),
        ("<table><tr><td><s>156.00</s><td>151.77</table>", "156.00"),
        ("<pre><s>156.00</s>     151.77</pre>", "156.00"),
        ("NRV, <font style='text-decoration: line-through'>NRVF</font>", "NRVF"),
    ],
)
def test_struck_text_that_leaves_a_gap_is_named(body, struck):
    assert document(page(body)).unread == named(struck)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("Ex-date <s>28 May 2031</s> 2 June 2031", "Ex-date 2 June 2031"),
        ("<s>SEK <b>5.00</b></s>&nbsp;SEK 5.50 a share", "SEK 5.50 a share"),
        ("Factor 0.97 <s>0.98</s>", "Factor 0.97"),
        ("A <del>Reverse Split</del> <ins>Split</ins>", "A Split"),
        ("It is <s>is</s> final<s> </s>.", "It is final."),
        ("Notice<p hidden><s>12 May</s>", "Notice"),
    ],
)
def test_struck_text_that_is_replaced_is_left_out(body, expected):
    assert lines(page(body)) == [expected]
    assert not document(page(body)).unread


def test_a_page_that_is_struck_whole_is_refused():
    data = b"<html><body style='text-decoration: line-through'><p>Factor 0.97"
    assert 'only the struck text "Factor 0.97"' in refusal(data)


def style(name, effect="", parent=""):
    based = f'<w:basedOn w:val="{parent}"/>'
    return f'<w:style w:styleId="{name}">{based}<w:rPr>{effect}</w:rPr></w:style>'


STYLES = (
    style("old", STRIKE)
    + style("older", parent="old")
    + style("back", '<w:strike w:val="0"/>', "old")
    + style("unseen", "<w:vanish/>")
    + style("loop", parent="loop")
)


def styled(name, more=""):
    return paragraph(run("12 May", f'<w:rStyle w:val="{name}"/>{more}'))


@pytest.mark.parametrize(
    ("body", "is_read", "is_named"),
    [
        (paragraph(run("12 ", STRIKE), run("May", "<w:dstrike/>")), False, True),
        (styled("older"), False, True),
        (paragraph('<w:pPr><w:pStyle w:val="older"/></w:pPr>', "12 May"), False, True),
        (paragraph("<w:del><w:r><w:delText>12 May</w:delText></w:r></w:del>"), False, True),
        (
            word_table([["12 May"]]).replace("<w:tr>", "<w:tr><w:trPr><w:del/></w:trPr>"),
            False,
            True,
        ),
        (paragraph(run("12 May", STRIKE), " 19 May"), False, False),
        (styled("unseen"), False, False),
        (styled("back"), True, False),
        (styled("loop"), True, False),
        (styled("old", '<w:strike w:val="false"/>'), True, False),
    ],
)
def test_struck_text_in_a_word_file(body, is_read, is_named):
    found = document(docx(paragraph("Notice") + body, styles=STYLES))
    assert ("12 May" in found.text, found.unread) == (is_read, named("12 May") * is_named)


def test_struck_text_in_an_outlook_mail():
    data = msg(outlook(rtf=rb"{\rtf1 Ex-date {\strike 12 May}}"))
    assert document(data).unread == named("12 May")


@pytest.mark.parametrize(
    ("paragraphs", "matters"),
    [
        (["Now the 19th"], True),
        (["Which ratio?"], True),
        (["Ask them first,", "before you book"], True),
        (["Seen by me"], False),
    ],
)
def test_comments_in_a_word_file(paragraphs, matters):
    comment = f"<w:comment>{''.join(map(paragraph, paragraphs))}</w:comment>"
    assert len(document(docx(paragraph("Notice"), comments=comment)).unread) == matters
