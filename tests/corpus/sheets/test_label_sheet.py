import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.sheets import label_sheet

TEXTS = ["=the bank, of mud", "ὁ κόσμος", None]
DATA = dj.Snippets.from_tokens([["mud"], ["θεός"], ["loan", "fee"]], time=1900, text=TEXTS)
TABLE = pd.DataFrame({"snippet": [2, 0, 1], "text": ["loan fee", *TEXTS[:2]], "time": 1900})


def filled(tmp_path, senses, name="sheet.csv", **changes):
    path = label_sheet.write(TABLE, tmp_path / name)
    pd.read_csv(path).assign(sense=senses, **changes).to_csv(path, index=False, sep=";")
    return path


def test_labels_come_back_and_a_filled_sheet_is_kept(tmp_path):
    assert label_sheet.write(TABLE, tmp_path / "sheet.csv").name == "sheet.csv"
    first = filled(tmp_path, ["money", "river", None])
    second = filled(tmp_path, [None, None, "River "])
    assert (first.name, second.name) == ("sheet.csv", "sheet_2.csv")
    assert label_sheet.read([first, second], DATA) == {2: "money", 0: "river", 1: "river"}


@pytest.mark.parametrize(
    ("senses", "changes", "message"),
    [
        (None, {}, "has no labels"),
        ("a", {"snippet": [0, 1, 2]}, "is not snippet '0' of this corpus"),
        ("a", {"snippet": [2, 0, 7]}, "is not snippet '7'"),
        (["a", "b", None], {"snippet": 2, "text": "loan fee"}, "but it is 'a' elsewhere"),
    ],
)
def test_a_sheet_that_does_not_match_is_refused(tmp_path, senses, changes, message):
    with pytest.raises(dj.InputError, match=message):
        label_sheet.read([filled(tmp_path, senses, **changes)], DATA)
