"""A target's inflections and old spellings are found, and words that only look like it are not."""

import warnings

import pytest

import disc_jax as dj

# A language, a target, its forms, and after the bar some words that are not its forms.
FORMS = """
en mass masses mass's | massive master
en grow grows grew grown growing | growth grower
en go goes went gone going | good god
en fix fixed fixing fixes fix'd | fixture
en see saw seen sees | seed seem
en bee bees | being been
en life lives | lived
en blog blogs blogged blogging | bloke
en love loue loued louing lov'd loueth loveth | lover
en city citie cittie cities | cite
en join ioyne ioyned | joint
de Prozess Prozesse Prozessen Prozeß | Prozession
de König Koenig Koͤnig Königs KÖNIG | Königin
de Fluss Fluß Flüsse Fluſſes Fluͤſſe | Fluch
de Masse Massen | Maße
de Teil Theil Theile Theilen | Teig
de Freiheit Freyheit Freyheiten | Freitag
la virtus uirtus virtūtem uirtute VIRTVS virtutemque | virus
la iustitia justitia IVSTITIA justitiæ iustitiamque | iustus
la dux ducis duci ducem ducibus Ducisque | ducit ducere
la lex legis legem leges legibus | legit legio
la novus nouus nouae nōvus novorum | nonus
la vita uitam vitarum uitaque | vitat vitium
ru мир мира міръ миръ ми́р мирѣ | мирный
ru хлеб хлѣбъ хлѣба хле́бом | хлев
ru человек человѣкъ люди | челюсть
ru сталь стали сталью | стал
ru ёлка елка ёлки елкой | белка
uk книга кни́га книги | крига
fr cour cours | court
fr être étoit était | étoile
it stato stati | stadio
sv bank banken bankerna | bänk
en sense fenfe fenfes | fence
de Wasser Waffer | Waffe
es balcón balcones | balcanes
es francés franceses | franco
pt leão leões | leitão
it lago laghi | lega
grc σῶμα σώματα σῶμ’ σώματ’ σώμαθ’ σῶμ̓ | σῶος
grc ψυχη ψυχης ψυχῇ ψυχαις ΨΥΧΗΝ ψυχάς | ψυχρος ψῦχος
grc ἡμέρα ημερα ημεραις ημερων | ἥμερος ιμερος
grc βίος βίον βιου | βιός
he ספר הספר והספר בספר שבספר כשהספרים סֵפֶר | מספר סופר
ar قلم القلم والقلم فبالقلم ﻗﻠﻢ قلـــم قَلَم | قلب
"""


@pytest.fixture
def found(read_texts):
    def among(forms, target, **options):
        texts = [f"zzq, {form} qqz." for form in forms]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dj.DataWarning)
            data = read_texts(*texts, target=target, stopwords=False, **options)
        return [text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True)]

    return among


@pytest.mark.parametrize("line", FORMS.strip().split("\n"))
def test_forms_are_found_and_lookalikes_are_not(found, line):
    (language, *own), others = (part.split() for part in line.split("|"))
    assert found(own + others, own[0], language=language) == own


@pytest.mark.parametrize(
    ("language", "forms"),
    [
        ("no", "hest hesten"),
        ("Norwegian", "hest hesten"),
        ("hr", "banka banku"),
        ("hrv", "banka bankom"),
        ("ger", "Haus Häuser"),
        ("Latin", "rex regem"),
        ("Finnish", "talo talossa"),
    ],
)
def test_a_language_goes_by_its_name_or_any_code(found, language, forms):
    assert found(forms.split(), forms.split()[0], language=language) == forms.split()


def test_context_words_are_real_words(read_texts):
    data = read_texts("The weed and reed, growing by the bank of the United States")
    assert data.tokens == (("weed", "reed", "grow", "united", "state"),)


def test_lemmas_stay_as_they_are(read_texts):
    data = read_texts("vita beatus virtus dico#2 causa", target="virtus", language="la", window=2)
    assert data.tokens == (("vita", "beatus", "dico#2", "causa"),)


def test_running_text_is_not_taken_for_lemmas(read_texts):
    assert read_texts("rivers flooded bank fields").tokens == (("river", "flood", "field"),)


@pytest.mark.parametrize(
    ("target", "text", "uses"),
    [
        ("bank", "the muddy bank-\nrupt firm", 0),
        ("bank", "the muddy em-\nbank-\nment wall", 0),
        ("bank", "the muddy savings-\nbank wall", 1),
        ("government", "the royal govern-\nment fell", 1),
        ("government", "the royal govern- ment fell", 1),
        ("government", "the royal govern¬\nment fell", 1),
        ("government", "the royal govern\xadment fell", 1),
        ("river bank", "the wide river bank fell", 1),
        *(("river bank", f"the wide river{mark} bank fell", 0) for mark in ",;。，、؟।—…"),
        ("cloud", "read https://cloud.example.org/cloud today", 0),
        ("cloud", "write cloud@example.org or www.cloud.com today", 0),
        ("C++", "code in C or C# today", 0),
        ("C++", "code in C++ today", 1),
        ("#cloud", "a grey cloud today", 0),
        ("#cloud", "a grey #cloud today", 1),
    ],
)
def test_what_counts_as_one_use(read_texts, target, text, uses):
    data = read_texts(f"green {target} water", text, target=target)
    assert len(data) == 1 + uses


def test_a_chinese_word_crosses_no_punctuation(read_texts):
    texts = ["他在银行工作", "白银，行人很多", "白银。行人很多", "白银——行人很多"]
    with pytest.warns(dj.DataWarning) as caught:
        assert len(read_texts(*texts, target="银行", language="zh")) == 1
    assert not any("lemmatiser" in str(warning.message) for warning in caught)


def test_no_piece_of_an_address_is_a_context_word(read_texts):
    data = read_texts("grey https://example.com/rain/storm bank water")
    assert data.tokens == (("grey", "water"),)
    assert "web addresses" in data.summary()


def test_wildcards(found):
    forms = ["colour", "color", "colourful", "collar"]
    assert found(forms, "colo*") == forms[:3]
    assert found(forms, "colo?r") == ["colour"]


def test_excluded_forms_are_counted(read_texts):
    texts = "a fast train left", "hard training helped", "a gravy train left", "old trains rusted"
    data = read_texts(*texts, target="train", exclude=["training", "gravy train"])
    assert data.times == (1850, 1853)
    assert "`exclude`" in data.summary()


@pytest.mark.parametrize("as_file", [False, True])
def test_spellings_cover_the_target_and_its_context(read_texts, write, as_file):
    table = {"bancq": "bank", "ryvvir": "river"}
    given = write("spellings.csv", "bancq,bank\nryvvir,river\n") if as_file else table
    data = read_texts("muddy ryvvir bancq", "muddy river bank", spellings=given)
    assert data.tokens == (("muddy", "river"),) * 2


def test_a_header_can_put_the_standard_spelling_first(read_texts, write):
    table = write("spellings.csv", "Standard,Variant\nriver,ryvvir\n")
    assert read_texts("ryvvir bank", spellings=table).tokens == (("river",),)


def test_names_are_dropped_only_when_asked(read_texts):
    texts = "wise Mr. Banks spoke", "Banks lend money", "the muddy bank in London flooded"
    assert len(read_texts(*texts)) == 3
    data = read_texts(*texts, drop_names=True)
    assert data.tokens == (("lend", "money"), ("muddy", "flood"))
    assert "proper names" in data.summary()


def test_a_form_of_a_commoner_word_is_offered_and_not_taken(read_texts):
    texts = "a wrong answer", "a worse night", "the worst winter", "a deep well", "a better road"
    wrong = read_texts(*texts, target="wrong")
    assert wrong.times == (1850,) and "not taken: worse 1, worst 1" in wrong.summary()
    assert read_texts(*texts, target="bad").times == (1851, 1852)
    assert read_texts(*texts, target="well").times == (1853,)
    assert read_texts(*texts, target="good").times == (1854,)


def test_private_letters_are_spelt_out_and_an_unknown_one_makes_no_use(read_texts):
    data = read_texts("muddy ban\uf8f0 bank\uf8f0er", "steep bank ro\ueec4 wa\uf4f9")
    assert data.tokens == (("steep", "rock", "wall"),)
