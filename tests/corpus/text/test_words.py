"""Tokens, lemmas, case and function words."""

import types
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.corpus import languages
from disc_jax.corpus.text import spelling, tokenizing
from disc_jax.corpus.text.markup import without_markup
from disc_jax.corpus.text.tags import word_class
from disc_jax.corpus.text.tokenizing import Tokenizer

LETTERS = st.characters(categories=["Ll", "Lu", "Lo"], max_codepoint=0x1FFF)
MARKS = st.characters(categories=["Mn", "Mc"], max_codepoint=0x1FFF)
WORDS = st.builds(str.__add__, LETTERS, st.text(LETTERS | MARKS, max_size=6))


def words(text, language="en"):
    return Tokenizer(language, None)(text).words


@pytest.mark.quick
@given(st.text(), st.sampled_from(["en", "fr", "zh"]))
def test_the_tokeniser_loses_no_character(text, language):
    found, gaps = Tokenizer(language, None)(text)
    assert "".join(map(str.__add__, gaps, [*found, ""])) == without_markup(text)
    assert not any(character.isspace() for word in found for character in word)


@given(st.lists(WORDS), st.sampled_from([" ", ", ", "\n", "—", "\xa0", "-", "。"]))
def test_words_with_combining_marks_stay_whole(written, gap):
    assert words(gap.join(written)) == written


@given(st.lists(WORDS))
def test_composed_and_decomposed_text_have_the_same_words(written):
    nfc, nfd = (words(unicodedata.normalize(form, " ".join(written))) for form in ("NFC", "NFD"))
    assert [*map(spelling.normalize, nfc)] == [*map(spelling.normalize, nfd)]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("en", "'Don't--the _river-bank_'s 1,000.5", "Don't the river bank s 1,000.5"),
        ("en", "plane_nn at a@b @ @ end", "plane_nn at a b @ @ end"),
        ("fr", "l’eau qu'il 'dit'", "l’ eau qu' il dit"),
        ("grc", "ἀλλ’ ὁ κόσμος·", "ἀλλ’ ὁ κόσμος"),
        ("hi", "हिन्दी भाषा।", "हिन्दी भाषा"),
        ("fa", "می\u200cخواهم آب", "می\u200cخواهم آب"),
        ("zh", "河岸bank", "河 岸 bank"),
    ],
)
def test_where_words_end(language, text, expected):
    assert words(text, language) == expected.split(" ")


@pytest.mark.parametrize(
    ("language", "text", "target", "expected"),
    [
        ("en", "They were on the banks of those rivers", "bank", "river"),
        ("de", "Er ist mit den Schlössern auf der Bank", "Bank", "schloss"),
        ("fr", "Il est dans l'eau avec les banques", "banque", "eau"),
        ("es", "Ella está en los bancos de sus ríos", "banco", "río"),
        ("it", "Egli è nell'acqua con le banche", "banca", "acqua"),
        ("nl", "Hij is op de oevers van die rivieren", "oever", "rivier"),
        ("sv", "Han är på banken med sina hundar", "bank", "hund"),
        ("ru", "Он был на берегу этой реки", "берег", "река"),
        ("la", "Sed ille est in virtute et cum militibus", "virtus", "miles"),
        ("grc", "καὶ τὸν κόσμον δ’ οἱ θεοὶ", "κόσμος", "θεός"),
        ("grc", "και αν εν τω κοσμω αλλ’ οι ανθρωποι", "κοσμος", "ἄνθρωπος"),
    ],
)
def test_ten_languages_keep_only_the_content(read_texts, language, text, target, expected):
    assert read_texts(text, target=target, language=language).tokens == ((expected,),)


def test_the_english_list_spares_the_evidence():
    evidence = {"world", "state", "interest", "work", "computer", "great", "make", "new", "right"}
    assert not evidence & languages.function_words("en")


@pytest.mark.parametrize("code", languages.NAMES)
def test_the_lists_are_spelt_as_tokens_are(code):
    listed = languages.function_words(code)
    assert len(listed) > 100
    assert {spelling.fold(spelling.normalize(word), code) for word in listed} == listed


def test_accents_count_but_their_encoding_does_not(read_texts):
    decomposed = unicodedata.normalize("NFD", "côte")
    texts = ["côte mer", f"{decomposed} mer", "cote mer"]
    for target in ("côte", decomposed):
        data = read_texts(*texts, target=target, language="fr", lemmatize=False)
        assert (data.times, data.target) == ((1850, 1851), "côte")


def test_final_sigma_survives_folding(read_texts):
    data = read_texts("ΛΌΓΟΣ κόσμος λόγοσ", target="ΚΌΣΜΟΣ", language="grc", lemmatize=False)
    assert data.tokens == (("λόγος", "λόγος"),)


def test_a_greek_word_before_an_enclitic_is_found(read_texts):
    data = read_texts("κόσμοί τε θεῶν", target="κόσμος", language="grc")
    assert data.tokens == (("θεός",),)


def test_old_typography(read_texts):
    assert read_texts("ſand ﬁsh ba\xadnk").tokens == (("sand", "fish"),)


def test_case_can_be_kept(read_texts):
    texts = ["Das Essen im Haus", "Wir essen Brot"]
    assert len(read_texts(*texts, target="Essen", language="de")) == 2
    kept = read_texts(*texts, target="Essen", language="de", fold_case=False)
    assert kept.tokens == (("Haus",),)
    assert read_texts("Mr Banks", "The Muddy banks", fold_case=False).tokens == (("Muddy",),)


def test_stopword_lists(read_texts, write):
    text = "the muddy bank of rivers"
    assert read_texts(text, stopwords=False).tokens == (("the", "muddy", "of", "river"),)
    assert read_texts(text, stopwords=["River"]).tokens == (("the", "muddy", "of"),)
    listed = write("stop.txt", "# mine\r\nmuddy\r\n", "utf-16")
    assert read_texts(text, extra_stopwords=listed).tokens == (("river",),)
    with pytest.raises(dj.InputError, match="no file 'english'"):
        read_texts(text, stopwords="english")


def test_an_unknown_language_falls_back_on_forms_and_frequency(read_texts):
    texts = [f"te wai{i} o te awa nui{i} te" for i in range(20)]
    with pytest.warns(dj.DataWarning) as caught:
        data = read_texts(*texts, target="awa", language="mi")
    assert "no lemmatiser for Maori" in str(caught[0].message)
    assert "stand in for one: te, o, awa." in str(caught[1].message)
    assert data.tokens[0] == ("wai0", "nui0")


def test_the_wrong_language_is_noticed(read_texts):
    with pytest.warns(dj.DataWarning, match="more like German than English"):
        read_texts(*["mit dem Geld auf der Bank und wartet"] * 10)


def test_text_without_spaces(read_texts):
    options = {"target": "银行", "language": "zh", "lemmatize": False, "stopwords": False}
    with pytest.warns(dj.DataWarning, match="cut into characters"):
        assert read_texts("去银行存款", **options).tokens == (("去", "存", "款"),)
    assert read_texts("去 银行 存款", tokenizer="whitespace", **options).tokens == (("去", "存款"),)


def test_a_tokeniser_of_ones_own(read_texts):
    def with_lemmas(text):
        return [(word, word[:4], "NOUN") for word in text.split("|")]

    def like_spacy(text):
        return [types.SimpleNamespace(text=w, lemma_=w[:4], pos_="X") for w in text.split("|")]

    for tokenizer in (with_lemmas, like_spacy):
        assert read_texts("rivers|,|bankes", tokenizer=tokenizer).tokens == (("rive",),)
    split = read_texts("New York|banks|rivers", tokenizer=lambda text: text.split("|"))
    assert split.tokens == (("new_york", "river"),)
    with pytest.raises(dj.InputError, match="list of tokens"):
        read_texts("bank", tokenizer=str.lower)


def test_ready_tokens_are_not_lemmatised(read_texts):
    assert read_texts(["rivers", "101", "bank"]).tokens == (("rivers", "101"),)


@pytest.mark.parametrize(
    ("expected", "tags"),
    [
        ("noun", "NOUN PROPN NNS nn1 np1 NE proper Ncms nn1@_jj"),
        ("verb", "VERB VBD vvz VVFIN"),
        ("adjective", "ADJ JJR jj_rr ADJA AJ0 adjective"),
        ("adverb", "ADV RB rr_jj AV0 adverb"),
        ("other", "ADP AUX NUM DT RP at at1 appge ii_rp@ APPR ART article particle"),
    ],
)
def test_word_classes_across_tag_sets(expected, tags):
    assert {word_class(tag) for tag in tags.split()} == {expected}


def test_a_noun_that_shares_its_lemma_with_a_function_word_is_kept(read_texts):
    assert read_texts("mines of mine, one's bank").tokens == (("mine",),)
    assert len(read_texts("coal mines", target="mine")) == 1


@given(st.text("aZ09_'.,@ -\n", max_size=30))
def test_ascii_text_is_cut_as_any_other_is(text):
    assert words(text) == words(text + "—")


def test_markup_is_not_words(read_texts):
    data = read_texts('<p class="x">Muddy&nbsp;<b>ban</b>k<br/>caf&eacute; &amp; <river></p>')
    assert (data.tokens, data.texts) == (
        (("muddy", "café", "river"),),
        ("Muddy bank café & <river>",),
    )
    assert "Removed HTML" in data.summary()


@given(st.text("aZéßЖ09²_'’.,#+@ -—“", max_size=30))
def test_the_quick_pattern_cuts_plain_text_as_the_full_one_does(text):
    assert tokenizing._PLAIN_WORD.split(text) == tokenizing._word_pattern("en").split(text)
