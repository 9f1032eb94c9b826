"""Two readers do the whole job with the page and its files."""

import json

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def test_questions_are_passed_on_answered_blind_compared_and_settled(page, groups, folder):
    truth, report = groups.data.labels, folder / "report.html"
    page.retype("#reader", "A")
    first = page.answer_from(truth, 6)
    page.click("#at-random")
    first |= page.answer_from(truth, 6)
    page.retype("#own-senses .definition", "what A means by it")
    senses, own, questions = page.senses, page.save("answers"), page.save("questions")
    passed_on = json.loads(questions.read_bytes())
    assert passed_on["answers"] == [] and all(
        {*q} == {"random", "use"} for q in passed_on["questions"]
    )

    page.start(report)
    assert "Loaded 12 of 12 questions" in page.load(questions)
    assert page.senses == senses and "what A means by it" in page.one("#choices").text
    assert not page.one("#lines .account").is_displayed()
    page.retype("#reader", "B")
    slips = [[*first][n] for n in (1, 2, 8)]
    second = first | {row: senses[first[row] == senses[0]] for row in slips} | {[*first][3]: None}
    assert page.answer_from(second, 12) == second
    theirs = page.save("answers")

    page.start(report)
    page.load(own, theirs)
    both = groups.apply_senses([own, theirs])
    pair = both.agreement().iloc[0]
    assert (pair["random_uses"], pair["chosen_uses"], pair["agreement"]) == (6, 5, 8 / 11)
    cells = page.texts("#agreement td")
    for start, kind in enumerate(("random_", "chosen_", "")):
        figures = f"{pair[kind + 'uses']} {pair[kind + 'agreement']:.0%} {pair[kind + 'alpha']:.2f}"
        assert cells[5 * start + 2 : 5 * start + 5] == figures.split()
    assert page.answers == first and len(page.texts("#disagreements li")) == 3
    assert page.row == both.suggest_labels(1)["snippet"][0]
    page.assert_shares_are(both)

    page.click("#settle")
    assert "A" in page.one("#asking").text and sorted(page.answer_from(second, 3)) == sorted(slips)
    settled = groups.apply_senses(page.save("answers"))
    assert settled.agreement().equals(both.agreement())
    assert settled.disagreements().set_index("snippet")["settled"].to_dict() == {
        r: second[r] for r in slips
    }
    page.assert_shares_are(both.learn_senses({row: second[row] for row in slips}))


def test_a_second_reader_at_the_same_computer_sees_no_answer_of_the_first(page, groups):
    first = page.answer_from(groups.data.labels, 3)
    page.choose("#switching select", "another reader")
    assert page.answers == {} and page.texts("#given li") == [] and page.row == next(iter(first))
    page.answer_from(groups.data.labels, 2)
    assert not page.one("#compared").is_displayed() and not page.one("#sense").is_displayed()
    page.answer_from(groups.data.labels, 1)
    assert page.one("#compared").is_displayed() and page.texts("#agreement td")[-2] == "100%"


def test_an_unnamed_readers_file_does_not_replace_answers_in_silence(page):
    page.answer("x")
    file = page.save("answers")
    page.click("#undo")
    page.answer("y")
    assert "That changed 1 of the answers" in page.load(file)
    page.click("#undo")
    assert page.senses == ["y"]
