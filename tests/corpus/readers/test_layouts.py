"""The layouts in which public corpora and concordancers differ from the plainest case."""

import json
import zipfile

import pandas as pd
import pytest

import disc_jax as dj

USES = "lemma\tdate\tgrouping\tidentifier\tcontext\tindexes_target_token\n"


def uses_of(word):
    return (
        f"{USES}{word}\t1880\told\tu1\tmuddy {word} water\t6:10\n"
        f"{word}\t1990\tnew\tu2\tgolden {word} clerk\t7:11\n"
    )


def test_a_headword_and_its_offsets_choose_the_use(read, write):
    rows = [
        "word\tsense_id\texample\tindices_target_token\tdate",
        "bank\tbank_1\tbank clerk walked slowly toward steep bank edge\t38:42\t1700",
        "bank\tbank_2\tgolden bancque clerk\t7:14\t1750",
        "mill\tmill_1\tmill near muddy bank\t0:4\t1750",
    ]
    data = read(write("uses.tsv", "\n".join(rows)), window=1)
    assert data.tokens == (("steep", "edge"), ("golden", "clerk"))
    assert data.labels == ("bank_1", "bank_2")


def test_offsets_that_mark_no_word_are_reported(read, write):
    data = read(write("uses.csv", "word,text,start,end,year\nbank,muddy bank water,90,94,1700"))
    assert data.tokens == (("muddy", "water"),)
    assert "offsets mark no word" in data.summary()


def test_a_dwug_set_in_tsv_has_every_word_its_labels_and_its_order(write, tmp_path):
    for word in "bank", "mill":
        write(f"set/data/{word}/uses.tsv", uses_of(word))
    write("set/clusters/opt/bank.tsv", "identifier\tcluster\nu1\t0\nu2\t1\n")
    words = dj.read_many(tmp_path / "set", min_count=1)
    assert sorted(words) == ["bank", "mill"]
    assert words["bank"].labels == ("0", "1")
    assert words["bank"].periods == ("old", "new")


def test_semeval_with_its_corpora_side_by_side(read, write, tmp_path):
    write("set/ccoha1.txt", "muddy bank_nn water\n")
    write("set/ccoha2.txt", "golden bank_nn clerk\n")
    write("set/targets.txt", "bank_nn\n")
    data = read(tmp_path / "set", None)
    assert (len(data), len(data.periods)) == (2, 2)


def test_antconc_is_dated_by_its_last_column_and_not_its_own_name(read, write):
    lines = "1\t  the muddy \tbank water \t1850_a.txt\n2\t  a golden \tbank clerk \t1900_b.txt\n"
    data = read(write("results_2024.txt", lines))
    assert data.times == (1850, 1900)
    assert data.tokens == (("muddy", "water"), ("golden", "clerk"))


def test_korp_declares_its_columns(read, write):
    rows = ["moddie\t1\t|muddy|\tJJ", "bancqs\t2\t|bank|\tNNS", "and\t3\t|and|\tCC"]
    head = '<!-- #vrt positional-attributes: word ref lemma/ pos -->\n<text year="1850">\n'
    data = read(write("a.vrt", head + "\n".join(rows) + "\n</text>\n"), "bank/noun")
    assert data.tokens == (("muddy",),)


@pytest.mark.parametrize("ids", ["1001\t{}\t", "1001\t"])
def test_coha_with_its_id_columns(read, write, tmp_path, ids):
    words = ["Muddy\tmuddy\tjj", "banks\tbank\tnn2", "flooded\tflood\tvvd"] * 3
    write("coha/fic_1850_1001.txt", "\n".join(ids.format(n) + w for n, w in enumerate(words)))
    data = read(tmp_path / "coha", window=1)
    assert data.tokens == (("muddy", "flood"),) * 3
    assert (set(data.times), set(data.genres)) == ({1850}, {"fic"})


def conllu(*words):
    return (
        "".join(f"{n}\t{w}\t{w}\tNOUN\t_\t_\t0\t_\t_\t_\n" for n, w in enumerate(words, 1)) + "\n"
    )


def test_a_sentences_reference_does_not_split_a_document(read, write):
    text = "# newdoc id = a\n# meta::dateCreated = 1981-01-20\n"
    text += "# reference = 1.1\n" + conllu("river", "bank") + "# reference = 1.2\n" + conllu("mud")
    data = read(write("a.conllu", text))
    assert (data.tokens, data.times, data.documents) == ((("river", "mud"),), (1981,), ("a",))


def test_ambiguous_claws5_tags_are_content_words(read, write):
    rows = "running\tAJ0-VVG\trunning\nbank\tNN1-VVB\tbank\nflood\tVVB-NN1\tflood\nvia\tPRP\tvia\n"
    path = write("a.vrt", f'<text year="1990">\n{rows}</text>\n')
    data = read(path, content_only=True, stopwords=False, token_columns=["word", "tag", "lemma"])
    assert data.tokens == (("running", "flood"),)


@pytest.mark.parametrize(("library", "make"), [("polars", "DataFrame"), ("pyarrow", "table")])
def test_polars_and_arrow_tables(read, library, make):
    columns = {"year": [1850, 1900], "text": ["muddy bank water", "golden bank clerk"]}
    data = read(getattr(pytest.importorskip(library), make)(columns))
    expected = read(pd.DataFrame(columns))
    assert (data.tokens, data.times) == (expected.tokens, expected.times)


def test_long_ids_stay_exact(read, write):
    ids = [1234567890123456789, 1234567890123456788]
    rows = [{"id": own, "year": 2020, "text": "muddy bank"} for own in [*ids, None]]
    data = read(write("posts.jsonl", "\n".join(map(json.dumps, rows))))
    assert data.documents[:2] == tuple(map(str, ids))


def test_a_zip_whose_names_lack_the_utf8_flag(read, tmp_path):
    path = tmp_path / "texts.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mXXller.txt", "muddy bank")
        archive.writestr("metadata.csv", "file,year\nmüller.txt,1850\n")
    path.write_bytes(path.read_bytes().replace(b"mXXller", "müller".encode()))
    assert read(path).times == (1850,)


def test_korp_dates_a_text_by_the_start_of_its_span(read, write):
    text = (
        "<!-- #vrt positional-attributes: ref word lemma lemmacomp pos lex/ -->\n"
        "<!-- #vrt info: made from another file -->\n"
        '<text datetime_modified="2020-09-23T12:41:54+0300" datefrom="20181231" dateto="20181231">'
        "\n1\tmuddy\tmuddy\tmuddy\tA\t|muddy..jj.1|\n2\tbancqs\tbank\tbank\tN\t|bank..nn.1|\n</text>"
    )
    data = read(write("a.vrt", text))
    assert (data.times, data.tokens) == ((2018,), (("muddy",),))
