import tracemalloc

import pytest

import disc_jax as dj
from disc_jax.corpus import limits

SOURCE = "<sourceDesc><bibl><date>1625</date></bibl></sourceDesc>"


def tei(body, source=SOURCE, profile="", front="", after_header=""):
    return (
        '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc>'
        "<titleStmt><title>The bank</title><author>Anon. <date>1570</date></author></titleStmt>"
        f'<publicationStmt><date when="2011"/></publicationStmt>{source}</fileDesc>{profile}'
        f'<revisionDesc><change when="2015"/></revisionDesc></teiHeader>{after_header}'
        f"<text><front>{front}</front><body>{body}</body></text></TEI>"
    )


@pytest.mark.parametrize(
    "body",
    [
        "<p>muddy <hi>ba</hi>nk water</p>",
        "<p>muddy<note>A bank lends gold.</note> bank water</p>",
        "<p>muddy <choice><orig>bancq</orig><reg>bank</reg></choice> water</p>",
        "<p><choice><corr>muddy</corr><sic>mubby</sic></choice> bank water</p>",
        "<p>muddy bank <app><rdg>wine</rdg><lem>water</lem></app></p>",
        "<p>muddy<lb/>bank<lb/>water</p>",
        '<p>muddy ba-\n  <lb break="no"/>\n nk water</p>',
        '<p>muddy ba<g ref="char:EOLhyphen"/>nk water</p>',
        "<p>muddy bank wa-<lb/>ter</p>",
        '<p>muddy bank <fw type="catch">wa</fw><pb/><fw>The bank</fw> water</p>',
        '<p>muddy bank<gap reason="illegible" extent="1 word"><desc>blot</desc></gap>water</p>',
        '<p>muddy bank water bank<gap reason="illegible" extent="2 letters"/>pt</p>',
        "<sp><speaker>Bank</speaker><l>muddy bank</l><l>water</l></sp>",
        "<p>muddy <del>gold</del> bank <add>water</add></p>",
        '<s><w lemma="muddy">moddie</w><w lemma="bank">bancqs</w><w lemma="water">aq</w></s>',
    ],
)
def test_the_running_text_is_read_and_nothing_else(read, write, body):
    data = read(write("work.xml", tei(body, front="<p>To the bank</p>")))
    assert (data.tokens, data.times) == ((("muddy", "water"),), (1625,))


BODY = "<p>muddy bank water</p>"
ELTEC = (
    '<sourceDesc><bibl type="digitalSource"><date>2004</date></bibl>'
    '<bibl type="printSource"><date>1911</date></bibl>'
    '<bibl type="firstEdition"><date>1872</date></bibl></sourceDesc>'
)
TCP = (
    "<sourceDesc><biblFull><publicationStmt><date>M.DC.XL. [1640]</date></publicationStmt>"
    "</biblFull></sourceDesc>"
)
EVENTS = (
    '<standOff><listEvent><event type="print" when="1781"/><event type="premiere" when="1782"/>'
    "</listEvent></standOff>"
)
CREATION = '<profileDesc><creation><date when="1601"/></creation></profileDesc>'


@pytest.mark.parametrize(
    ("parts", "year", "place"),
    [
        ({"source": ELTEC}, 1872, "first printing"),
        ({"source": TCP}, 1640, "source edition"),
        ({"after_header": EVENTS, "source": ELTEC}, 1781, "first printing"),
        ({"profile": CREATION}, 1601, "date of writing"),
        ({"source": "", "front": "<docDate>1712</docDate>"}, 1712, "title page"),
    ],
)
def test_the_date_is_the_works_and_its_place_is_named(read, write, parts, year, place):
    data = read(write("work.xml", tei(BODY, **parts)))
    assert data.times == (year,)
    assert place in data.summary()


def test_the_digital_editions_date_is_never_used(read, write):
    with pytest.raises(dj.InputError, match="digital edition is never used"):
        read(write("work.xml", tei(BODY, source="")))


def test_each_text_of_a_corpus_has_its_own_date(read, write):
    both = tei(BODY) + tei(BODY, profile=CREATION)
    data = read(write("all.xml", f"<teiCorpus><teiHeader/>{both}</teiCorpus>"))
    assert data.times == (1625, 1601)
    assert len(set(data.documents)) == 2


def test_what_was_left_out_is_counted(read, write):
    body = "<p>muddy<note>a</note> bank<note>b</note> water</p>"
    assert "note 2" in read(write("work.xml", tei(body))).summary()


@pytest.mark.slow
def test_a_long_text_is_streamed(read, write):
    def peak(paragraphs):
        path = write("work.xml", tei(BODY + f"<p>{'green water ' * 100}</p>" * paragraphs))
        tracemalloc.start()
        read(path)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(6000) < 1.5 * peak(2000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tei("<hi>" * 100_000), "nests its elements more than 500 deep"),
        ('<!DOCTYPE TEI [<!ENTITY a "bank">]>' + tei("<p>&a;</p>"), "declares XML entities"),
        (tei("<p>muddy bank"), "not well-formed"),
        (tei(f'<p n="{"1" * 8_000_000}">bank</p>'), "a tag or comment of over"),
    ],
    ids=["deep", "entities", "broken", "long tag"],
)
def test_bad_xml_is_refused(read, write, text, message):
    with pytest.raises(dj.InputError, match=message):
        read(write("work.xml", text))


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_WHOLE_FILE_BYTES", "Split it"), ("MAX_XML_HELD", "<teiHeader>")]
)
def test_oversized_xml_is_refused(read, write, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(dj.InputError, match=message):
        read(write("work.xml", tei(BODY)))


@pytest.mark.parametrize(("codes", "language"), [(["deu"], "German"), (["lat", "fr"], "English")])
def test_a_list_of_quoted_languages_is_not_the_texts_own(read, write, codes, language):
    listed = "".join(f'<language ident="{code}"/>' for code in codes)
    profile = f"<profileDesc><langUsage>{listed}</langUsage></profileDesc>"
    assert f"as {language}" in read(write("work.xml", tei(BODY, profile=profile))).summary()
