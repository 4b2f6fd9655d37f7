"""The model of objecting clauses. No sentence here is among those that it was fitted to."""

from pathlib import Path

import pytest

from exfactor.extractors import facts
from tests.extractors.sound import added, errors
from tests.notices import read

OBJECTING = [
    "Nobody should rely on this printout.",
    "The underwriters have pulled out.",
    "The binding figures are in another circular.",
]
ROUTINE = [
    "The annual report is available from the company's office.",
    "Members are kindly asked to inform their clients.",
    "Orders that are still open are deleted after the close.",
]
STANDARD = [
    "Members need not do anything about their positions in the options.",
]


def test_these_sentences_were_not_learnt():
    folder = Path(__file__).parents[2] / "training/sentences"
    learnt = {line for path in folder.iterdir() for line in path.read_text("utf-8").splitlines()}
    assert len(learnt) > 10_000
    assert learnt.isdisjoint([*OBJECTING, *ROUTINE, *STANDARD])


@pytest.mark.parametrize("sentence", OBJECTING)
def test_it_stops_a_pass_that_the_word_lists_allow(sentence, monkeypatch):
    record = read(added("euronext", sentence))
    assert record.verdict == "needs_review"
    assert sentence.rstrip(".") in errors(record, "not_understood")
    monkeypatch.setattr(facts, "objection", lambda tokens: 0)
    assert read(added("euronext", sentence)).verdict == "reproduced"


@pytest.mark.parametrize("sentence", ROUTINE)
def test_a_routine_sentence_passes(sentence):
    assert read(added("euronext", sentence)).verdict == "reproduced"


@pytest.mark.parametrize("sentence", STANDARD)
def test_it_knows_a_standard_sentence_that_the_word_lists_stop(sentence, monkeypatch):
    assert read(added("euronext", sentence)).verdict == "reproduced"
    monkeypatch.setattr(facts, "objection", lambda tokens: 0)
    assert read(added("euronext", sentence)).verdict == "needs_review"


@pytest.mark.parametrize(
    "sentence",
    [
        "The adjustment is cancelled.",
        "A sum of EUR 3.00 is added.",
        "Nobody holds a position in MV6, so it stays outside.",
        "Holders also receive half a share.",
        "The adjustment applies from 17 March 2026.",
    ],
)
def test_it_excuses_no_figure_product_or_cancellation(sentence, monkeypatch):
    monkeypatch.setattr(facts, "objection", lambda tokens: -9000)
    record = read(added("euronext", sentence))
    assert record.alarming or record.notice.revoked
