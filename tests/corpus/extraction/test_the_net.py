"""Whatever loses a tenth of a word's uses, in whatever script, a warning names the forms."""

import random
import warnings

import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.morphology.registry import morphology_of

# A language, its letters, some targets, and a word to stand beside them.
SCRIPTS = [
    ("en", "abcdefghijklmnopqrstuvwxyz", "bank sense harbour", "river"),
    ("de", "abdefghiklmnorstuwzäöü", "zeit arbeit wasser", "garten"),
    ("ru", "абвгдежзиклмнопрстуфя", "вода дорога человек", "город"),
    ("grc", "αβγδεζηθικλμνξοπρτυω", "λόγος θάλασσα", "πόλεμος"),
    ("he", "אבגדהוזחטיכלמנסעפצקרשת", "מלך ארמון שולחן", "ירושלים"),
    ("ar", "ابتثجحخدذرزسشصطعفقكلمنهوي", "كتاب مدينة", "شمس"),
    ("hi", "कखगचजटडतदनपबमयरलवसह", "किताब सरकार", "पानी"),
    ("qu", "achiklmnpqrstuwy", "wasi runakay", "hatun"),
]
UNSEEN = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad\u034f\ufe0f\u202c"


def spoilt(word, kind, letters, luck):
    def some(most):
        return "".join(luck.choices(letters, k=luck.randint(1, most)))

    def changed(times):
        own = list(word)
        for at in luck.sample(range(len(word)), times):
            own[at] = luck.choice(letters)
        return "".join(own)

    at = luck.randrange(1, len(word))
    return {
        "prefix": some(3) + word,
        "ending": word + some(3),
        "both": some(2) + word + some(2),
        "a letter": changed(1),
        "two letters": changed(2 if len(word) > 3 else 1),
        "invisible": word[:at] + luck.choice(UNSEEN) + word[at:],
    }[kind]


def read(forms, target, language, beside):
    frame = pd.DataFrame({"year": 1900, "text": [f"{beside} {form} {beside}." for form in forms]})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = dj.read_snippets(frame, target, language=language, stopwords=False, min_count=1)
    return len(data), " ".join(str(w.message) for w in caught if "may be forms" in str(w.message))


@pytest.mark.parametrize(("language", "letters", "targets", "beside"), SCRIPTS, ids=lambda v: v[:3])
def test_a_tenth_of_the_uses_is_never_lost_in_silence(language, letters, targets, beside):
    luck, morphology, losses = random.Random(language), morphology_of(language), 0
    for target in targets.split():
        assert read([target] * 9, target, language, beside) == (9, "")
        for kind in ("prefix", "ending", "both", "a letter", "two letters", "invisible") * 3:
            form = spoilt(target, kind, letters, luck)
            # What makes another real word, as bank makes tank, no spelling can show.
            if kind != "invisible" and morphology.is_attested(morphology.modern(form)):
                continue
            clean, planted = luck.randint(3, 24), luck.randint(3, 30)
            found, warning = read([target] * clean + [form] * planted, target, language, beside)
            assert found in (clean, clean + planted)
            assert kind != "invisible" or found > clean
            if found == clean:
                losses += 1
                assert f" {planted}" in warning, (target, kind, form)
                assert morphology.letters(form)[:-1] in warning
    assert losses > 5


def test_two_uses_of_ten_are_enough():
    assert "bxnq 2" in read(["bank"] * 8 + ["bxnq"] * 2, "bank", "en", "river")[1]


@pytest.mark.parametrize("others", ["tank", "banker", "sandbank", "Bxnq", "mountebanks", "xqzw"])
def test_other_words_and_names_do_not_warn(others):
    assert read(["bank"] * 8 + [others] * 8, "bank", "en", "river") == (8, "")


def test_a_real_word_is_doubted_only_where_f_stands_for_a_long_s():
    assert read(["sail"] * 4 + ["fail"] * 4, "sail", "en", "river") == (4, "")
    scanned = "the houfe of the prifoner ftood"
    assert "fail 4" in read(["sail"] * 4 + ["fail"] * 4, "sail", "en", scanned)[1]


def test_the_net_holds_under_a_tagger_and_with_no_lemmatiser(read_texts):
    def tagged(form):
        return [("river", "river", "NN"), (form, form, "NN")]

    with pytest.warns(dj.DataWarning, match="bxnq 4"):
        read_texts(*map(tagged, ["bank", "bxnq", "tank"] * 4))
    assert len(read_texts(*["river bank", "river mark"] * 4, lemmatize=False)) == 4
