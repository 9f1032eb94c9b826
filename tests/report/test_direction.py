"""Users' right-to-left text keeps its place in a sentence."""

import dataclasses

import disc_jax as dj
from disc_jax.report.direction import isolated
from tests.stand_ins import with_known_senses

FIRST, SECOND = "عين, ماء 2", "نظر"
_PLACES = """
const [parent, texts] = [document.querySelector(arguments[0]), arguments[1]];
const walker = document.createTreeWalker(parent, NodeFilter.SHOW_TEXT), nodes = [];
while (walker.nextNode()) nodes.push(walker.currentNode);
return texts.map((text) => {
  const node = nodes.findLast((each) => each.data.includes(text)), range = new Range();
  range.setStart(node, node.data.lastIndexOf(text));
  range.setEnd(node, node.data.lastIndexOf(text) + text.length);
  return range.getClientRects()[0].left;
});
"""


def test_names_quotations_and_other_runs_are_isolated():
    sentence = f"{FIRST} (نهر, جبل), 50%; “بيت 3” <b> 'דבר' isn't"
    assert isolated(sentence, [FIRST]) == (
        f"<bdi>{FIRST}</bdi> (<bdi>نهر</bdi>, <bdi>جبل</bdi>), 50%; “<bdi>بيت 3</bdi>” &lt;b&gt; "
        "&#39;<bdi>דבר</bdi>&#39; isn&#39;t"
    )
    assert isolated("a 'plain' <one>") == "a &#39;plain&#39; &lt;one&gt;"


def test_the_senses_are_listed_from_left_to_right_with_their_signs(fitted, browser, tmp_path):
    words = ["نهر", "دمع"]
    fit = with_known_senses(
        fitted,
        [[0.3, 0.7], [0.8, 0.2]],
        text_size=5,
        tokens=lambda senses, *_: [[words[k]] for k in senses],
        exact=True,
    )
    fit = dj.Fit(dataclasses.replace(fit._record, senses=(FIRST, SECOND)))
    browser.open(fit.report(tmp_path / "report.html"))
    sentence = "#finding .lead"
    browser.value(f"document.querySelector('{sentence}').style.whiteSpace = 'nowrap'")
    places = browser.driver.execute_script(
        _PLACES, sentence, [FIRST, "30%", "80%", SECOND, "70%", "20%"]
    )
    assert places == sorted(places)
