"""No key or click destroys work, or answers a use that nobody read."""

import json
import re
import shlex
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

import disc_jax as dj
from tests.cli.test_fit_command import run
from tests.stand_ins import knowing, with_hidden_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@pytest.fixture
def given(page):
    for name in "confidence", "legal", "z", "legal", "Confidence.", "LEGAL":
        page.answer(name)
    assert page.senses == ["confidence", "legal", "z"]
    return page.answers


def test_the_next_name_keeps_the_focus_and_backspace_only_edits_it(page, given):
    page.retype("#own-senses li:nth-child(1) input", "12?", then="")
    page.one("#own-senses li:nth-child(2) input").click()
    page.press(Keys.END, *[Keys.BACKSPACE] * 6, "law", Keys.TAB)
    names = {"confidence": "12?", "legal": "law", "z": "z"}
    assert page.answers == {row: names[name] for row, name in given.items()}
    page.rename(2, "Law")
    assert "already" in page.one("#bad-name").text and page.senses == [*names.values()]


def test_no_key_answers_or_deletes_by_itself(page, given):
    page.click("#to-answer")
    page.press(*[Keys.BACKSPACE] * 6, "19th-c. treaty")
    assert page.answers == given
    row = page.row
    page.press(Keys.ENTER, Keys.ENTER, "7", Keys.ENTER)
    assert page.answers == given | {row: "19th-c. treaty"}
    assert "Type the number of a sense" in page.one("#refusal").text


def test_a_question_that_is_off_the_screen_takes_no_answer(page, given):
    page.value("scrollTo(0, 1e6)")
    page.press("1", Keys.ENTER, "2", Keys.ENTER)
    page.press_with_control("z")
    assert page.answers == given
    page.seen("#question")
    page.press("1", Keys.ENTER)
    assert len(page.answers) == 7


def test_an_arrow_key_in_a_menu_does_nothing_until_its_button_is_pressed(page, given):
    merging = "#own-senses li:nth-child(3) select"
    for menu in merging, "[aria-label='The sense of sense 1']", "#lines select":
        page.seen(menu).send_keys(Keys.ARROW_DOWN, Keys.ARROW_DOWN)
    assert page.answers == given and page.value("work.ofGroup") == [None] * 4
    page.click(f"{merging} + button")
    assert [*page.answers.values()].count("legal") == 4 and page.senses == ["confidence", "legal"]
    page.click("#undo")
    assert page.answers == given


def test_undo_during_a_second_look_only_ends_it_and_every_step_can_be_redone(page, given):
    first, following = next(iter(given)), page.row
    page.click("#given li:last-child > button")
    assert page.row == first
    page.click("#undo")
    assert page.answers == given and page.row == following
    page.click("#redo")
    page.answer("z")
    changed = given | {first: "z"}
    for _ in range(8):
        page.press_with_control("z")
    assert page.answers == {} and page.senses == []
    for _ in range(8):
        page.press_with_control("y")
    assert page.answers == changed


def test_what_a_step_removed_can_be_had_back_after_the_page_was_closed(page, given):
    page.choose("#own-senses li:nth-child(1) select", "legal")
    page.click("#restart")
    page.reload()
    assert page.answers == {} and len(page.texts("#versions li")) == 2
    page.click("#versions li:last-child button")
    assert page.answers == given


def test_work_goes_on_at_another_computer_from_the_two_files(page, given, folder, tmp_path):
    page.retype("#own-senses .definition", "trust in another")
    page.give("sense 2", "legal")
    file, following, shares = page.save("answers"), page.row, page.texts("#chart-numbers td")
    (tmp_path / "copy.html").write_bytes((folder / "report.html").read_bytes())
    page.start(tmp_path / "copy.html")
    assert page.answers == {} and "Placed 6 of 6 answers" in page.load(file)
    assert page.answers == given and page.row == following
    assert page.texts("#chart-numbers td") == shares and "trust in" in page.one("#choices").text
    page.answer("z")
    assert page.save("answers").name != file.name
    page.load(file)  # an older file takes nothing away
    assert len(page.answers) == 7


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: [1], "not a file of senses"),
        (lambda saved: saved | {"format_version": 4}, "newer"),
        (
            lambda saved: saved | {"answers": [*saved["answers"], {"sense": "q"}]},
            "nothing was changed",
        ),
        (lambda saved: saved | {"format_version": 2, "fit": "other"}, "only its own fit"),
    ],
)
def test_a_spoilt_file_changes_nothing(page, tmp_path, spoil, message):
    page.answer("x")
    file = page.save("answers")
    page.click("#undo")
    page.answer("y")
    file.write_text(json.dumps(spoil(json.loads(file.read_bytes()))))
    assert message in page.load(file) and page.senses == ["y"]


def test_two_pages_of_one_fit_hold_the_same_answers(page, given, groups, tmp_path):
    first, other = page.driver.current_window_handle, groups.report(tmp_path / "90.html", level=0.9)
    page.driver.switch_to.new_window("tab")
    page.open(other)
    assert page.answers == given
    more = page.answer_from(["z"] * len(groups.data), 1)
    page.driver.close()
    page.driver.switch_to.window(first)
    page.wait_until(lambda: page.answers == given | more)


def test_what_an_earlier_releases_page_remembered_is_taken_up(page):
    answers = [{"row": 3, "choice": 0, "isRandom": False}, {"row": 5, "choice": "aside"}]
    old = {"senses": [{"id": 0, "name": "kept"}], "ofGroup": [None] * 4, "merges": []}
    stored = json.dumps(json.dumps(old | {"answers": answers}))
    page.value("localStorage.clear(), localStorage[`disc-jax 2 ${bench.fit} x`] = " + stored)
    page.reload()
    assert page.answers == {3: "kept", 5: "set aside"}


def test_the_concordance_follows_the_readers_senses_and_corrects_a_use(page, groups):
    mine = groups.learn_senses(page.answer_from(groups.data.labels, 6))
    name, other = page.senses
    Select(page.seen("#sense")).select_by_visible_text(name)
    own = mine.uses().query("sense == @name")["snippet"].tolist()
    assert page.one("#found").text.endswith(f"of {len(own)}")
    assert page.texts("#lines li > p")[0].startswith(f"n{own[0]} ")
    page.choose("#lines select", other)
    assert page.answers == mine.answers | {own[0]: other}
    assert not page.texts("#lines li > p")[0].startswith(f"n{own[0]} ")


def test_the_command_names_the_fit_and_the_file_and_can_be_run_twice(
    page, given, tmp_path, monkeypatch
):
    file = page.save("answers")
    command = shlex.split(page.one("#finish ~ .command").text)
    assert "my results" in command[2] and command[-1] == file.name
    monkeypatch.chdir(tmp_path)
    assert run(*command[1:]) == 0 and run(*command[1:]) == 0


def test_the_chart_labels_its_last_period_and_says_what_was_set_aside(page, fitted, tmp_path):
    page.open(with_hidden_senses(fitted, [[0.5, 0.5]] * 24, uses=4).report(tmp_path / "long.html"))
    for name, is_said in ("x", False), ("set aside", True):
        page.answer(name)
        texts = [part.text for part in ElementTree.parse(page.save("chart")).findall(".//{*}text")]
        assert (
            bool(re.search(r"About \d+ of the 96 uses were set aside", " ".join(texts))) == is_said
        )
        assert {"1800", "1823"} <= {*texts} and {"1800", "1823"} <= {*page.texts("#chart text")}


def test_more_of_the_text_is_shown_on_request_and_the_date_too(page, fitted, tmp_path):
    words = " ".join(f"w{n}x" for n in range(200))
    texts = pd.DataFrame(
        {"year": [1812, 1912] * 10, "text": [f"{words} word t{n} {words}" for n in range(20)]}
    )
    with pytest.warns(dj.DataWarning, match="printed more than once"):
        data = dj.read_snippets(texts, "word", min_count=1, period=100)
    page.open(knowing(fitted, data, [0, 1] * 10, 2).report(tmp_path / "long.html"))
    before = page.one("#to-answer p").text
    page.click("#to-answer .more")
    after = page.one("#to-answer p").text
    assert before.strip("… ") in after and len(after) > 2 * len(before)
    assert not re.search("1[89]00", page.one("#question").text)
    page.click("#with-date")
    assert re.search("1[89]00", page.one("#asking").text) and page.answers == {}
