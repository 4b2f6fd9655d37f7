"""Saved web pages."""

import pytest

from tests.ingest.readers.making import document, lines, refusal


def page(body):
    return (
        f"<!DOCTYPE html><html><head><title>News</title></head><body>{body}</body></html>".encode()
    )


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p>SEK <b>5</b>.00\n per&nbsp;share</p>next", ["SEK 5.00 per share", "next"]),
        ("<table><tr><th>Cum<br>price<td><p>184.25</p></table>", ["Cum price\t184.25"]),
        (
            "<table><tr><td rowspan=2>NRV<td>10<td>9.7<tr><td>11<td>10.7</table>",
            ["NRV\t10\t9.7", "\t11\t10.7"],
        ),
        ("<table><tr><td>10<br>11<td>9.7<br>10.7</table>", ["10\t9.7", "11\t10.7"]),
        (
            "<table><tr><td><h1>Notice</h1><table><tr><td>Factor<td>0.97</table></table>",
            ["Notice", "Factor\t0.97"],
        ),
        ("<table><tr><td>•<td>Ratio method</table>", ["• Ratio method"]),
        ("<div class=row><div>Factor</div><div>0.97</div></div>", ["Factor\t0.97"]),
        ("<dl><dt>Factor</dt> <dd>0.97</dd><dt>Size<dd>103</dl>", ["Factor\t0.97", "Size\t103"]),
        ("<ul><li><p>One</p></ul><ol><li>Two<li>Three</ol>", ["• One", "1. Two", "2. Three"]),
        ("<pre>Factor     0.97\nSize\t103</pre>", ["Factor\t0.97", "Size\t103"]),
        ("Factor&nbsp;&nbsp;&nbsp; 0.97", ["Factor\t0.97"]),
        ("P<sub>cum</sub> 184.25<sup>1</sup>", ["P_cum 184.25"]),
        ("Factor <del>0.98</del> 0.97", ["Factor 0.97"]),
        (
            "A = <math><mfrac><mrow><msub><mi>P</mi><mi>cum</mi></msub><mo>−</mo><mi>D</mi></mrow>"
            "<mn>4</mn></mfrac></math>",
            ["A = ((P_cum - D) / (4))"],
        ),
        ("A = <span class=frac><span>1</span><span>4</span></span>", ["A = ((1) / (4))"]),
        (r"A = \(\frac{1}{4}\)", ["A = ((1) / (4))"]),
        ("<math><msqrt><mn>4</mn></msqrt></math>", ["\\msqrt(4)"]),
        (
            "<nav>Factor 1</nav><script>a = 2</script><p hidden>3</p><!-- 4 -->"
            "<div style='display: none'>5</div><aside>6</aside>Notice",
            ["Notice"],
        ),
        ("1<font style='display: none'>0</font>3", ["13"]),
        ("One</body></html><p>Two", ["One", "Two"]),
        ("<font>a<br>" * 600, ["a"] * 600),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_a_page_shows(body, expected):
    assert lines(page(body)) == expected


def test_the_declared_encoding_is_used():
    data = '<html><meta charset="iso-8859-2"><p>Peldžius'.encode("iso-8859-2")
    assert lines(data) == ["Peldžius"]


def test_form_is_told_by_content():
    assert document("<html><p>Notice</p>".encode("utf-16")).form == "html"
    assert document(b"<div><p>Notice</p></div>").form == "html"
    assert document(b"Factor<sup>1</sup>\t0.97").form == "text"


def test_tags_nested_too_deeply_are_refused_and_not_cut_off():
    assert "nested too deeply" in refusal(page("<div>a" * 5000))
