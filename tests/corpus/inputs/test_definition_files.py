import pytest

import disc_jax as dj
from disc_jax.corpus.inputs.definition_files import read_definitions

EXPECTED = {"river": ["land beside water", "We sat on the bank: it was wet."], "café": ["money"]}
LINES = "river: land beside water\ncafé: money\nriver: We sat on the bank: it was wet.\n"
TABLE = "Sense;Definition\nriver;{}\ncafé;money\n;\nriver;{}".format(*EXPECTED["river"])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", LINES),
        ("a.txt", ("# mine\n\n" + LINES.replace("river: W", " River\tW")).encode("utf-16")),
        ("a.csv", TABLE.encode("utf-8-sig")),
    ],
)
def test_lines_and_tables_read_alike(write, name, content):
    assert read_definitions(write(name, content)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "river: land\nmoney\n", "line 2 .* needs both"),
        ("a.txt", "\n", "no definitions"),
        ("a.csv", "river,land\nmoney,cash\n", "needs a header"),
        ("a.csv", "sense,definition\nriver,\n", "row 2 needs both"),
    ],
)
def test_a_bad_file_is_refused(write, name, content, message):
    with pytest.raises(dj.InputError, match=message):
        read_definitions(write(name, content))
