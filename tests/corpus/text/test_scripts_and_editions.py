"""Plain text as editors, libraries and other scripts give it."""

import sys
import warnings

import pytest

import disc_jax as dj


@pytest.fixture
def quietly(read_texts):
    """The snippets and all their warnings."""

    def read(*texts, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            data = read_texts(*texts, stopwords=False, **options)
        return data, " ".join(str(warning.message) for warning in caught)

    return read


def hits(data):
    return [text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True)]


@pytest.mark.parametrize(
    ("form", "uses"),
    [
        *((form, 1) for form in ["m[i]ll", "mil[l]", "[m]ill", "m⟨il⟩l", "mi<l>l", "m(il)l"]),
        *(
            (form, 1)
            for form in [
                "mill[12]",
                "mill[sic]",
                "[old]mill",
                "mill[torn]",
                "[mill]",
                "(mill)",
                "mi[ll at the we]ir",
            ]
        ),
        *(
            (form, 1)
            for form in ["mi\u200bll", "mi\ufeffll", "m\u200eill", "ｍｉｌｌ", "mill[Note: a]"]
        ),
        *((form, 0) for form in ["mill[er]", "[wind]mill", "mill(ion)"]),
    ],
)
def test_a_word_is_joined_across_brackets_and_unseen_characters(quietly, form, uses):
    data, _ = quietly("an old mill stood", f"the tall {form} fell", target="mill")
    assert len(data) == 1 + uses


def test_an_editors_brackets_are_still_shown(read_texts):
    assert hits(read_texts("the muddy b[a]nk fell")) == ["b[a]nk"]


def test_a_middle_dot_and_a_persian_joiner_are_spelling(quietly):
    assert (
        len(quietly("un col·legi vell", "el coŀlegi nou", target="col·legi", language="ca")[0]) == 2
    )
    data, _ = quietly("من می\u200cخواهم آب", target="آب", language="fa", lemmatize=False)
    assert "می\u200cخواهم" in data.vocabulary


@pytest.mark.parametrize(
    ("language", "target", "sentence", "uses"),
    [
        ("de", "aufstehen", "Sie steht jeden Tag früh auf.", 1),
        ("de", "aufstehen", "Stand er, als es tagte, schon auf?", 1),
        ("de", "aufstehen", "Wir stehen auf und gehen.", 1),
        ("de", "aufstehen", "Sie steht auf der Brücke.", 0),
        ("de", "aufstehen", "Sie steht dort. Er macht die Tür auf.", 0),
        ("de", "stehen", "Wir stehen morgen früh auf.", 0),
        ("de", "stehen", "Sie steht ab und zu am Fenster.", 1),
        ("de", "gehen", "Er geht nach wie vor.", 1),
        ("de", "aufhören", "Es hörte auf zu regnen.", 1),
        ("de", "teilnehmen", "Er nahm an der Sitzung teil.", 1),
        ("nl", "opbellen", "Hij belde zijn moeder gisteren op.", 1),
        ("nl", "opbellen", "Zij belt me op in de avond.", 1),
        ("nl", "opbellen", "Hij belde op een maandag.", 0),
        ("nl", "bellen", "Hij belde zijn moeder op.", 0),
    ],
)
def test_a_verb_is_read_with_its_particle(read_texts, language, target, sentence, uses):
    data = read_texts(f"Wasser {target} Garten", sentence, target=target, language=language)
    assert len(data) == 1 + uses


def test_a_tagged_verb_is_joined_too(read_texts):
    line = [("Regen", "Regen", "NN"), ("hört", "hören", "VVFIN"), ("auf", "auf", "PTKVZ")]
    data = read_texts(line, target="aufhören/verb", language="de")
    assert hits(data) == ["hört"] and "1 verb with a particle" in data.summary()


def test_an_unspaced_script_is_noticed_and_its_segmenter_named(quietly):
    for texts, target, language, extra in [
        (["他们研究历史问题", "历史很长"], "历史", "Chinese", "chinese"),
        (["古い時計を買う", "時計が止まった"], "時計", "Japanese", "japanese"),
        (["ฉันไปตลาดทุกวัน", "ตลาดใหญ่มาก"], "ตลาด", "Thai", "thai"),
    ]:
        data, said = quietly(*texts, target=target)
        assert hits(data) == [target] * 2 and f"for {language}, by its script" in data.summary()
        assert f"'.[{extra}]'" in said


def test_a_quoted_character_does_not_make_english_chinese(read_texts):
    assert "as English" in read_texts("the sign 水 on the muddy river bank").summary()


def test_katakana_is_a_word_in_modern_prose_and_not_in_old(quietly):
    texts = "朝ニパンヲ食フ。新しいパンを焼く。", "赤いパンツを買う。", "小さいﾊﾟﾝを買う。"
    assert quietly(*texts, target="パン", language="ja")[0].times == (1850, 1850, 1852)


@pytest.mark.parametrize(
    ("tokenizer", "target", "text", "form", "neighbour"),
    [
        ("jieba", "历史", "他们研究历史，历史学家很少。", "历史", "研究"),
        ("sudachi", "走る", "犬が公園を走った。", "走っ", "公園"),
        ("pythainlp", "ตลาด", "ฉันไปตลาดทุกวัน", "ตลาด", "ไป"),
    ],
)
def test_a_segmenter_gives_words_and_keeps_the_text(
    quietly, tokenizer, target, text, form, neighbour
):
    data, said = quietly(text, target=target, tokenizer=tokenizer)
    assert (hits(data), data.texts) == ([form], (text,)) and neighbour in data.vocabulary
    assert "cut into characters" not in said


def test_a_missing_segmenter_names_its_extra(read_texts, monkeypatch):
    monkeypatch.setitem(sys.modules, "rjieba", None)
    with pytest.raises(dj.InputError, match=r"pip install '\.\[chinese\]'"):
        read_texts("历史", target="历史", tokenizer="jieba")


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (
            "*** START OF THE PROJECT GUTENBERG EBOOK A\nBANK ***",
            "*** END OF THE PROJECT GUTENBERG",
        ),
        (
            "***START OF THIS PROJECT GUTENBERG EBOOK X***\n\nProduced by a bank clerk\nand others",
            "End of Project Gutenberg's Bank, by Anon.",
        ),
        (
            "*END*THE SMALL PRINT! FOR PUBLIC DOMAIN ETEXTS*END*",
            "End of the Project Gutenberg Etext",
        ),
    ],
)
@pytest.mark.parametrize("filler", [0, 60_000])
def test_a_librarys_licence_is_left_out_and_counted(read, read_texts, write, start, end, filler):
    work = f"muddy bank water [Illustration: a bank]\n{'green ' * filler}"
    text = f"No bank may sell it.\n{start}\n\n{work}\n{end}\nOur bank. {'x ' * 9 * filler}bank"
    for data in read(write("1890.txt", text), window=1), read_texts(text, window=1):
        assert data.tokens == (("muddy", "water"),)
        assert "Gutenberg's front and back matter from 1 text" in data.summary()


def test_a_text_about_gutenberg_is_whole(read_texts):
    data = read_texts("Gutenberg owed the bank money. Project Gutenberg has a bank too.")
    assert len(data) == 2 and "Left out" not in data.summary()


def test_ruby_and_a_transcribers_notes_are_left_out(quietly):
    legend = (
        f"題\n{'-' * 20}\n【テキスト中に現れる記号について】\n（例）山道《やまみち》\n{'-' * 20}\n"
    )
    text = f"{legend}長い｜山道《やまみち》と山《やま》道［＃「山道」に傍点］\n底本：「山道」全集"
    data, _ = quietly(text, "<ruby>山<rt>やま</rt></ruby>道だ", target="山道", language="ja")
    assert data.texts == ("長い山道と山道", "長い山道と山道", "山道だ")
    assert "ruby 2, transcribers' notes 1" in data.summary()
    assert len(quietly("他读《山道》", target="山道", language="zh")[0]) == 1


def test_xml_is_never_read_as_prose(read, read_texts, write):
    file = write("1890.txt", '<?xml version="1.0"?>\n<page><word size="3">bank</word></page>')
    with pytest.raises(dj.InputError, match="holds XML"):
        read(file)
    data = read_texts('<seg n="1">muddy bank</seg><gap/> <quote>water</quote> <river>')
    assert data.tokens == (("muddy", "water", "river"),)
