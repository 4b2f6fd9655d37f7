"""The shortcuts of the rules and the scanner skip work, and never a match."""

from pathlib import Path

import pytest
import regex

from exfactor.extractors import audit, rules
from exfactor.extractors.decisions import Decider, questions
from exfactor.extractors.reading import claims_on
from exfactor.extractors.scanner import scan
from exfactor.schemas.document import Document
from exfactor.schemas.notice import Notice

SAMPLES = sorted((Path(__file__).parents[2] / "samples/notices").glob("*.txt"))


def test_no_rule_is_skipped_that_would_match() -> None:
    plain = [(rule, regex.compile(rule.whole.pattern)) for rule in rules.rules()]
    for path in SAMPLES:
        text = path.read_text(encoding="utf-8")
        tokens = claims_on(Document(text=text, pieces=[]), 0, len(text)).tokens
        spelt = rules.spelling(tokens)
        expected = [(rule, m.allspans()) for rule, each in plain for m in each.finditer(spelt)]
        assert [(rule, m.allspans()) for rule, m in rules.matches(tokens)] == expected


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("as of March 3, 2026 at", "DATE"),
        ("as of March, 2026 at", "MATURITY"),
        ("as of March\n26 at", "DATE"),
        ("as of desk@example.org at", "LINK"),
    ],
)
def test_a_run_of_plain_words_ends_before_a_value(text: str, kind: str) -> None:
    tokens = scan(text, 0, len(text), ())
    assert [token.kind for token in tokens] == ["WORD", "WORD", kind, "WORD"]
    assert all(text[token.start : token.end] == token.text for token in tokens)


def test_every_line_of_the_tables_is_well_formed() -> None:
    line = regex.compile(r"[a-z_ ]+?(?: if(?: !?(?:[a-z_]+(?:\[[\w -]+\])?|\[[\w ]+\]))+)?")
    for name in ("audit", "notices"):
        text = (rules.FOLDER / f"{name}.toml").read_text(encoding="utf-8")
        lines = regex.findall(r'"([^"]*)"(?=[,\]])', regex.sub(r"#.*", "", text))
        assert len(lines) > 50
        assert [each for each in lines if not line.fullmatch(each)] == []


def test_each_doubt_has_its_message() -> None:
    answers = {answer for answer, _ in questions()["doubt"]}
    assert answers == {"none", *rules.MEANINGS["doubt"]}


def test_the_tables_ask_for_every_fact_and_for_no_other() -> None:
    resolver = claims_on(Document(text="Alpha AB", pieces=[]), 0, 8)
    facts = Decider(resolver, Notice(exchange="unknown")).facts
    tables = [*audit.tables().values(), questions()]
    lines = [line for table in tables for listed in table.values() for line in listed]
    asked = [(fact, of) for _, conditions in lines for _, fact, of in conditions]
    named = {fact for fact, _ in asked} | {of[0] for fact, of in asked if fact == "some"}
    assert named | {"stage", "outcome", "doubt"} == facts.keys() | questions().keys()
    of_kinds = ("", "above", "is", "next", "after", "beside", "around", "text", "head")
    assert all(rules.kinds(" ".join(of)) for fact, of in asked if fact in of_kinds)
