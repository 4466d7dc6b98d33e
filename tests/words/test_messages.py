"""Messages in each language, and into the mart and out again."""

import pickle
from datetime import date

import pytest

from pipeline.words import figure, listed, mart_columns, name_of, reason_of, say, sentences
from pipeline.words.codes import Mode, Verdict

ROSE = sentences(
    say("gas.level", gas=name_of("c2h2_ppm"), ppm=12.54, day=date(2024, 3, 9)),
    None,
    say("verdict.untested", modes=listed([Mode.OIL, Mode.PAPER, Mode.TAP_CHANGER])),
)
ENGLISH = "Acetylene was 12.5 ppm on 2024-03-09. Not tested: oil, paper and tap changer."
PORTUGUESE = "O acetileno estava em 12,5 ppm em 09/03/2024. Sem ensaio: óleo, papel e comutador."


def test_numbers_dates_and_lists_follow_the_language():
    assert (ROSE.text(), ROSE.text("pt")) == (ENGLISH, PORTUGUESE)
    assert figure(1234567.891, ",.1f").text("pt") == "1.234.567,9"


@pytest.mark.parametrize(
    ("count", "rows"),
    [(0, "0 linhas,"), (1, "1 linha,"), (2, "2 linhas,"), (1000, "1.000 linhas,")],
)
def test_a_count_chooses_its_plural(count, rows):
    assert rows in say("alert.shrunk", count=count, usual=9000).text("pt")


def test_messages_that_read_the_same_are_equal():
    one, other = (say("paper.estimate", years=2.0001 + n / 1e4, unused=n) for n in range(2))
    assert len({one, other, pickle.loads(pickle.dumps(one))}) == 1


def test_a_row_gives_its_message_back():
    row = mart_columns(verdict=Verdict.TAKE_OUT, mode=None, reason=ROSE)
    assert reason_of(row) == ROSE
    del row["reason_message"]
    assert row == {
        **{"verdict": "take out", "verdict_pt": "retirar de operação"},
        **{"mode": None, "mode_pt": None, "reason": ENGLISH, "reason_pt": PORTUGUESE},
    }


@pytest.mark.parametrize("stored", [None, '["gone.key"]', '[".",["gas.level","old_name","1"]]'])
def test_a_reason_of_an_earlier_release_keeps_its_text(stored):
    reason = reason_of({"reason": "Odd {1}", "reason_pt": "Ímpar", "reason_message": stored})
    assert (reason.text(), reason.text("pt")) == ("Odd {1}", "Ímpar")
