"""A small file of each format, with that format's traps."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
import rdata

import disc_jax as dj
from disc_jax.corpus import read_many
from disc_jax.corpus.sheets import snippet_table


def hits(data):
    return [text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True)]


@pytest.mark.parametrize(
    "top",
    [
        '"corpus","x"\n"query","[lemma=""bank""]"\n\n"doc.year","Left","KWIC","Right"\n',
        "Date,Left Context,Hit,Right Context\n",
    ],
)
def test_a_concordance_keeps_the_given_hit(read, write, top):
    path = write("kwic.csv", top + "1850,<s> bank far mud,Banks,willow </s><s> bank\n")
    for target in ("bank", None):
        data = read(path, target, window=1)
        assert (data.tokens, hits(data), data.target) == ((("mud", "willow"),), ["Banks"], "bank")
        assert data.texts == ("bank far mud Banks willow bank",)


def test_a_concordance_row_of_another_word_is_reported(read, write):
    path = write("kwic.csv", "year,a,b,c\n1850,mud,bank,\n1851,bank,shore,sand\n1852,mud,,\n")
    columns = {"left_column": "a", "hit_column": "b", "right_column": "c"}
    with pytest.warns(dj.DataWarning) as caught:
        assert len(read(path, **columns)) == 1
    assert "row 3 has 'shore'" in str(caught[0].message)
    assert "1 row with no word as the hit" in str(caught[1].message)


@pytest.mark.parametrize(
    ("name", "year"),
    [
        ("-0450_plato.txt", -450),
        ("livy_+0017.txt", 17),
        ("herodotus 430BC.txt", -430),
        ("letter-1850.txt", 1850),
        ("18500301_0007.txt", 1850),
        ("1850s/letter.txt", 1850),
        ("fic_1936_1008.txt", 1936),
    ],
)
def test_a_year_in_a_file_name(read, write, tmp_path, name, year):
    write(name, "mud bank")
    assert read(tmp_path).times == (year,)


def test_a_folder_whose_names_are_in_doubt(read, write, tmp_path):
    write("0001.txt", "mud bank")
    with pytest.raises(dj.InputError, match="Put a year in each file's name"):
        read(tmp_path)
    write("1850-1870.txt", "mud bank")
    with pytest.raises(dj.InputError, match=r"'1850', '1870'.*`metadata`"):
        read(tmp_path)


def test_a_packed_folder_whose_windows_stay_in_their_files(read, write, tmp_path):
    with zipfile.ZipFile(tmp_path / "texts.zip", "w") as archive:
        archive.writestr("texts/a_1850.txt", "mud bank")
        archive.writestr("texts/b_1860.txt.gz", gzip.compress(b"bank loan", mtime=0))
        archive.writestr("texts/README.txt", "bank notes of 2020")
        archive.writestr("texts/scan.pdf", "bank")
    with pytest.warns(dj.DataWarning, match="1 file of another kind.*texts/scan.pdf"):
        data = read(tmp_path / "texts.zip")
    assert (data.tokens, data.documents) == (
        (("mud",), ("loan",)),
        ("texts/a_1850", "texts/b_1860"),
    )


def test_a_long_text_is_not_cut_inside_a_word(read, write):
    file = write("1850.txt", "réed bank mud " * 40_000)
    with pytest.warns(dj.DataWarning, match="printed more than once"):
        data = read(file, window=1, lemmatize=False, language="en")
    assert (len(data), set(data.tokens)) == (40_000, {("réed", "mud")})


def test_a_folder_dated_by_a_table(read, write, tmp_path):
    for name in ("a_2020.txt", "sub/b.txt", "c.txt"):
        write(f"corpus/{name}", "mud bank")
    table = "id,File,year,genre\n1,A_2020.txt,1850,news\n2,b,1860,fiction\n3,lost.txt,1870,news\n"
    write("corpus/metadata.csv", table)
    with pytest.warns(dj.DataWarning) as caught:
        data = read(tmp_path / "corpus")
    assert (data.times, data.genres) == ((1850, 1860), ("fiction", "news"))
    assert [str(warning.message) for warning in caught] == [
        "Skipped 1 text with no date: c.txt (not in the table). To keep a text, give its year in "
        "its row, in its file's name, or in `metadata`.",
        "Skipped 1 metadata row with no text: metadata.csv, row 4 (lost.txt).",
    ]
    given = pd.DataFrame({"file": ["corpus\\sub\\b.txt"], "date": ["430 BC"]})
    assert read(tmp_path / "corpus" / "sub", metadata=given).times == (-430,)


@pytest.mark.parametrize(
    ("rows", "message"),
    [("a.txt,1850\n", "could describe x/a.txt or y/a.txt"), ("x/a,1850\nx/a,1851\n", "and differ")],
)
def test_a_table_that_dates_files_in_two_ways(read, write, tmp_path, rows, message):
    write("x/a.txt", "mud bank")
    write("y/a.txt", "mud bank")
    write("index.csv", "file,year\n" + rows)
    with pytest.raises(dj.InputError, match=message):
        read(tmp_path)


def test_a_folder_of_tables(read, write, tmp_path):
    write("a.csv", "year,text\n1850,mud bank\n")
    write("b.jsonl", '{"Date": "1860", "text": "bank loan"}')
    assert read(tmp_path).tokens == (("mud",), ("loan",))


def test_scan_counts_and_shows_malformed_lines(read, write):
    path = write("corpus.txt", "1990\tbank loans\n1993u. s.\tbank\t1888\n1850\tmud bank\n")
    with pytest.warns(dj.DataWarning, match="1 malformed line: corpus.txt, line 2 is '1993u"):
        data = read(path)
    assert (data.tokens, data.times) == ((("loans",), ("mud",)), (1990, 1850))


def test_prose_after_a_year_and_a_tab_is_cut_into_words(read, write):
    assert read(write("a.tsv", "1850\tThe muddy bank, he said.\n")).tokens == (("muddy", "say"),)


def test_gasc_keeps_lemma_ids(read, write):
    data = read(write("gasc.txt", "-430\t1\t101851 59339 nlsj71743\n120\t2\t59339 007\n"), 59339)
    assert data.tokens == (("101851", "nlsj71743"), ("007",))
    assert (data.times, data.genres) == ((-430, 120), ("1", "2"))


def test_a_stray_stop_does_not_turn_ids_into_prose(read, write):
    assert read(write("gasc.txt", "120\t1\t101 102 bank word.\n")).tokens[0][:2] == ("101", "102")


def test_dwug_without_its_optional_columns(read, write, tmp_path):
    uses = write(
        "data/plane_nn/uses.csv",
        "lemma\tpos\tdate\tgrouping\tidentifier\tdescription\tcontext\tindexes_target_token\n"
        'plane_nn\tnn\t \t10\tu1\t\t"A plane, a flat plane\t17:22\n'
        'plane_nn\tnn\t1990\t2\tu2\t\tplanes fly"\t0:6\n'
        "plane_nn\tnn\t1990\t2\tu3\t\tshort\t40:45\n",
    )
    write("clusters/opt/plane_nn.csv", "identifier\tcluster\nu2\t-1\nu1\t0\n")
    for source, target in [(tmp_path, "plane"), (uses.parent, "plane_nn"), (uses, None)]:
        with pytest.warns(dj.DataWarning, match="1 row whose indexes do not mark a word"):
            data = read(source, target, window=1)
        assert (data.tokens, data.labels) == ((("flat",), ("fly",)), ("0", None))
        assert (data.periods, data.period_index.tolist()) == (("2", "10"), [1, 0])
        assert data.spans[0] == (17, 22)
    with pytest.raises(dj.InputError, match="The corpus has 'plane_nn'"):
        read(tmp_path, "plane_vb")


def test_semeval(read, write, tmp_path):
    write(
        "corpus1/lemma/c1.txt.gz", gzip.compress(b"far line\nbald head_nn\nhead north\n", mtime=0)
    )
    write("corpus1/token/c1.txt.gz", gzip.compress(b"bald heads\n", mtime=0))
    write("corpus2/lemma/c2.txt.gz", gzip.compress(b"head_nn of state_nn\nnext line\n", mtime=0))
    write("targets.txt", "head_nn\nstate_nn\n")
    data = read(tmp_path, "head_nn")
    assert (data.tokens, data.periods) == ((("bald",), ("state",)), ("corpus1", "corpus2"))
    assert len(read(tmp_path, "head")) == 3
    assert list(read_many(tmp_path, min_count=1)) == ["head_nn", "state_nn"]
    with pytest.raises(dj.InputError, match="no dates"):
        read(tmp_path, "head_nn", period=20)


DIORISIS = """<TEI.2><teiHeader><fileDesc><date>1914</date></fileDesc>
<profileDesc><creation><date>-430</date></creation></profileDesc>
<xenoData><genre>Narrative</genre></xenoData></teiHeader><text><body>
<sentence><word form="qeoi\\"><lemma id="1" entry="θεός" POS="noun"/></word><punct mark="."/>
</sentence>
<sentence><word form="ko/smon"><lemma id="2" entry="κόσμος" POS="noun"/></word>
<word form="*zzz"><lemma id="unknown"/></word></sentence></body></text></TEI.2>"""


def test_diorisis(read, write):
    data = read(write("a.xml", DIORISIS), "κόσμος")
    assert (data.tokens, data.times, data.genres) == ((("θεός", "ζζζ"),), (-430,), ("Narrative",))
    assert data.texts == ("θεοὶ. κόσμον Ζζζ",)
    with pytest.raises(dj.InputError, match="not well-formed"):
        read(write("a.xml", DIORISIS[:-30]), "κόσμος")


@pytest.mark.parametrize("entity", ['"Narrative"', 'SYSTEM "genre.txt"'])
def test_xml_entities_are_not_expanded(read, write, entity):
    write("genre.txt", "Narrative")
    text = f"<!DOCTYPE TEI.2 [<!ENTITY g {entity}>]>" + DIORISIS.replace("Narrative", "&g;")
    with pytest.raises(dj.InputError, match="entities, which are never expanded"):
        read(write("a.xml", text), "κόσμος")


def test_coha(read, tmp_path):
    lines = [
        *("@@10080\t\t", "hidden\thide\tvvn", *["@\t@\tii"] * 10, "Banks\tbank\tnn2", ",\t,\ty"),
        *(
            "<p>\t<p>\tnull",
            "caf\xe9s\tcaf\xe9\tnn2",
            "\0fast\tfast\trr_jj",
            "oh\toh\tuh",
            "willows",
        ),
    ]
    with zipfile.ZipFile(tmp_path / "wlp_1930s.zip", "w") as archive:
        archive.writestr("fic_1936_10080.txt", "\r\n".join(lines).encode("cp1252"))
    with pytest.warns(dj.DataWarning, match="only the word from 1 line"):
        data = read(tmp_path, "bank/noun", content_only=True)
    assert (data.tokens, data.times, data.genres) == (
        (("café", "fast", "willow"),),
        (1936,),
        ("fic",),
    )
    assert "Dropped 7 context words (1 distinct): masked" in data.summary()


def conllu(*lines):
    return "".join(
        (line if not line or line[0] == "#" else "\t".join([*line.split(), *"______"])) + "\n"
        for line in lines
    )


def test_conllu(read, write):
    text = conllu(
        *(
            "# newdoc id = d1",
            "# date = 1850-03-01",
            "# genre = news",
            "# text = x",
            "1 mud mud NOUN",
        ),
        *("", "1-2 banks' _ _", "1 banks bank NOUN", "1.1 ghost ghost NOUN", "2 willows _ _", ""),
        *("# newdoc id = d2", "# date = 1900", "# genre = fiction", "1 loan loan NOUN"),
        *("2 bank bank NOUN", "", "# newdoc id = d3", "1 bank bank NOUN"),
    )
    with pytest.warns(dj.DataWarning, match="1 text with no date: a.conllu, line 18"):
        data = read(write("a.conllu", text))
    assert (data.tokens, data.times) == ((("mud", "willow"), ("loan",)), (1850, 1900))
    assert (data.documents, data.genre_index.tolist()) == (("d1", "d2"), [1, 0])


def test_conllu_dated_by_a_named_comment_or_a_table(read, write):
    sentence = ("# written = 1850", "1 mud mud NOUN", "2 bank bank NOUN", "")
    path = write("a.txt", conllu(*sentence, *sentence))
    assert read(path, date_column="written").tokens == (("mud",), ("mud",))
    with pytest.raises(dj.InputError, match="name the comment with `date_column`"):
        read(path)
    with pytest.raises(dj.InputError, match="one of 'written'"):
        read(path, date_column="writen")
    path = write("b.conllu", conllu("# newdoc id = d1", *sentence))
    assert read(path, metadata=write("dates.csv", "id,year\nd1,1700\n")).times == (1700,)


VERTICAL = """<corpus>
<doc id="a" year='1850' genre="A &amp; B">
<s id="s1">
{Rivers river NNS}
<g/>
{< < SYM}
</s>
<s>
{banks bank NNS}
{flooded flood VVD}
</s>
</doc>
<doc id="b" year="1900" genre="news">
{bank bank NN}
{loans loan NNS}
</doc>
</corpus>
"""


def vertical(pattern):
    lines = VERTICAL.splitlines()
    return "\n".join(pattern.format(*x[1:-1].split()) if x[0] == "{" else x for x in lines)


@pytest.mark.parametrize("pattern", ["{0}\t{1}\t{2}", "{0}\t{2}\t{1}", "{0}\t{2}\t{1}-n", "{0}"])
def test_vertical_in_any_column_order(read, write, pattern):
    data = read(write("a.txt", vertical(pattern)))
    assert data.tokens == (("river", "flood"), ("loan",))
    assert (data.times, data.documents, data.genres) == (
        (1850, 1900),
        ("a", "b"),
        ("A & B", "news"),
    )


def test_vertical_columns_in_doubt(read, write):
    path = write("a.vrt", vertical("{0}\t{0}\t{2}\t{1}"))
    with pytest.raises(dj.InputError, match="`token_columns`"):
        read(path)
    data = read(path, "bank/noun", token_columns=["word", "lower", "tag", "lemma"])
    assert data.tokens == (("river", "flood"), ("loan",))


def write_rdata(path, **changes):
    columns = {
        "V1": [2, np.nan],
        "V2": [1, 1],
        "Time": [1, 3],
        "SnippetID": [1, 2],
        "genre": [1, 2],
    }
    objects = {
        "snippets": pd.DataFrame(columns | changes, dtype=float),
        "words.used": np.array(["mud", "réed"]),
        "snippet.length": np.array([2.0]),
        "num.periods": np.array([4.0]),
    }
    rdata.write_rda(path, objects)
    return path


def test_a_users_own_rdata(tmp_path):
    path = write_rdata(tmp_path / "own.RData")
    data = dj.read_snippets(path)
    assert (data.tokens, data.genres) == ((("réed", "mud"), ("mud",)), ("1", "2"))
    assert (data.periods, data.period_index.tolist()) == ((1, 2, 3, 4), [0, 2])
    assert dj.read_snippets(path, "bank", min_count=2, genres="all").vocabulary == ("mud",)
    with pytest.raises(dj.InputError, match="'window' cannot apply"):
        dj.read_snippets(path, window=3)


def test_faulty_rdata(write, tmp_path):
    with pytest.raises(dj.InputError, match="0 is not a position from 1 to 2"):
        dj.read_snippets(write_rdata(tmp_path / "own.RData", V2=[0, 1]))
    with pytest.raises(dj.InputError, match="not a readable R data file"):
        dj.read_snippets(write("text.RData", "text"))


def test_numbered_periods_survive_an_export_and_locate_themselves(sample, tmp_path):
    data = dj.read_snippets(sample("labelled/harmonia.RData"))
    assert (data.periods[0], data.times[0]) == (1, -800)
    assert data.timeline.locate(data).tolist() == data.period_index.tolist()
    snippet_table.write(data, tmp_path / "t.csv")
    again = dj.read_snippets(tmp_path / "t.csv")
    assert (again.tokens, again.times, again.labels) == (data.tokens, data.times, data.labels)
    assert again.period_index.tolist() == data.period_index.tolist()


def test_tagged_columns_are_not_taken_for_running_text(read, write):
    path = write("1850.txt", "t1\tRivers\triver\tnn2\nt1\tbanks\tbank\tnn2\n")
    with pytest.raises(dj.InputError, match="has columns, not running text"):
        read(path)
    data = read(path, format="vertical", token_columns="id,word,lemma,tag")
    assert (data.tokens, data.times) == ((("river",),), (1850,))


def test_frames_that_were_joined_keep_all_their_dates_although_their_index_repeats():
    parts = [
        pd.DataFrame({"year": year, "text": ["mud bank", "cash bank"]}) for year in (1800, 1871)
    ]
    data = dj.read_snippets(pd.concat(parts), "bank", period=50, min_count=1)
    assert data.counts.to_numpy().tolist() == [[2, 2]]
    parts[1]["year"] = ["1871", "soon"]
    with pytest.raises(dj.InputError, match="row 4"):
        dj.read_snippets(pd.concat(parts), "bank")
