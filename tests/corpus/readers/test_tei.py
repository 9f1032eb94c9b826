import contextlib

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
        '<p>muddy<pb break="yes"/>bank<milestone break="yes"/>water</p>',
        "<p>muddy <app><rdgGrp><rdg>bank</rdg></rdgGrp><rdgGrp>"
        "<lem>bank</lem></rdgGrp></app> water</p>",
        "<p>muddy <app><note>a bank</note><rdg>bank</rdg><rdg>bank</rdg></app> water</p>",
        '<p>muddy bank<app from="#a"><lem>bank</lem><rdg>shore</rdg></app> water</p>',
        "<u>muddy<vocal><desc>a bank</desc></vocal>bank<kinesic>"
        "<desc>bank</desc></kinesic>water</u>",
        "<head><supplied>1. A bank</supplied></head><p>muddy b<supplied>a</supplied>nk water</p>",
        '<head resp="#ed">A bank</head><p>muddy bank <supplied>water</supplied></p>',
        '<div type="edition"><p>muddy bank water</p></div>'
        '<div type="translation"><p>bank</p></div>',
        '<div type="translation"><p>muddy bank water</p></div>'
        '<div type="apparatus"><p>bank</p></div>',
        "<p>muddy b<subst>\n <del>u</del>\n <add>a</add>\n</subst>nk "
        "<metamark>bank</metamark>water</p>",
        "<p>muddy <restore><del>bank</del></restore> <cit><q>water</q>"
        "<bibl>Bank 1</bibl></cit></p>",
        "<p>muddy <ruby><rb>bank</rb><rt>shore</rt>"
        "</ruby> <expan>w<am>~</am><ex>ater</ex></expan></p>",
        '<p><w>muddy</w> <w norm="bank">bancq</w> <w part="I">wa-</w><lb/><w part="F">ter</w></p>',
        '<p><w>mb<w norm="muddy"/><w norm="bank"/></w><w>water</w></p>',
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


def letters(*openings, kind="letter", closing=""):
    return "".join(f'<div type="{kind}">{own}<div>{BODY}</div>{closing}</div>' for own in openings)


@pytest.mark.parametrize(
    ("body", "years"),
    [
        (letters('<head><date when="1550-03-02"/></head>', ""), (1550, 1625)),
        (letters("<opener><dateline>York, <date>3 May 1560</date></dateline></opener>"), (1560,)),
        (letters('<p><date when="1540"/></p>', '<p>In <date when="1066"/></p>'), (1540, 1625)),
        (letters("", closing='<closer><date when="1570"/></closer>'), (1570,)),
        (letters('<head><supplied>To Anne, <date when="1580"/></supplied></head>'), (1580,)),
        (letters('<head>To Anne<note><date when="1400"/></note></head>'), (1625,)),
        (letters('<head>The war of <date when="1066"/></head>', kind="chapter"), (1625,)),
        (f'<div><p>It was <date when="1066"/>.</p>{BODY}</div>', (1625,)),
        (
            f'<div when="1500">{BODY}{letters("<dateline>1510</dateline>")}{BODY}</div>',
            (1500, 1510, 1500),
        ),
    ],
)
def test_the_nearest_dated_division_dates_its_text(read, write, body, years):
    data = read(write("work.xml", tei(body)))
    assert data.times == years and len(set(data.documents)) == len(years)


def test_a_letter_can_point_to_its_description(read, write):
    sent = '<correspAction type="sent"><date when="{}"/></correspAction>'
    described = "".join(
        f'<correspDesc xml:id="c{y}">{sent.format(y)}</correspDesc>' for y in (1590, 1610)
    )
    body = "".join(f'<div decls="#c{year}">{BODY}</div>' for year in (1610, 1590))
    profile = f"<profileDesc>{described}</profileDesc>"
    assert read(write("work.xml", tei(body, profile=profile))).times == (1610, 1590)


def test_two_years_in_one_division_are_reported(read, write):
    with pytest.warns(dj.DataWarning, match="of another year"):
        read(write("diary.xml", tei(f"<dateline>1601</dateline>{BODY}<dateline>1602</dateline>")))


def test_each_text_of_a_group_has_its_title_page(read, write):
    fronts = [
        "<front><docDate>1550</docDate></front>",
        "<front><docDate>1590</docDate></front>",
        "",
    ]
    texts = "".join(f"<text>{front}<body>{BODY}</body></text>" for front in fronts)
    whole = tei("").replace("<body></body>", f"<group>{texts}</group>")
    assert read(write("works.xml", whole)).times == (1550, 1590, 1625)


@pytest.mark.parametrize(
    ("creation", "years"),
    [
        ('when="1500"', (1500, 1500)),
        ('from="1500" to="1700"', (1625, 1600)),
        ('when="1700"', (1625, 1700)),
    ],
)
def test_a_corpus_header_serves_its_texts(read, write, creation, years):
    header = (
        f"<teiHeader><profileDesc><creation><date {creation}/></creation></profileDesc></teiHeader>"
    )
    whole = f"<teiCorpus>{header}{tei(BODY)}{tei(BODY, source='')}</teiCorpus>"
    assert read(write("all.xml", whole), period=500).times == years


def test_a_manuscript_is_dated_by_its_origin_and_never_its_binding(read, write):
    bound = "<physDesc><bindingDesc><p>Bound in <date>1790</date></p></bindingDesc></physDesc>"
    origin = '<history><origin notBefore="1400" notAfter="1420"/></history>'
    source = "<sourceDesc><msDesc>{}</msDesc></sourceDesc>"
    assert read(write("a.xml", tei(BODY, source.format(bound + origin))), period=50).times == (
        1410,
    )
    with pytest.raises(dj.InputError, match="nor a binding's"):
        read(write("a.xml", tei(BODY, source.format(bound))))


@pytest.mark.parametrize(
    ("book", "options"),
    [
        ("<date>1919</date>", {}),
        ("<editor>Anon.</editor><date>1750</date>", {}),
        ("<date>1625</date>", {"language": "la"}),
    ],
)
def test_a_date_that_may_be_an_editions_warns(read, write, book, options):
    file = write("work.xml", tei(BODY, f"<sourceDesc><bibl>{book}</bibl></sourceDesc>"))
    with pytest.warns(dj.DataWarning, match=r"may be far later than the work.*work\.xml"):
        read(file, **options)
    table = write("dates.csv", "file,year\nwork.xml,1400")
    assert read(file, metadata=table, **options).times == (1400,)


def test_a_first_edition_does_not_warn(read, write):
    book = '<biblFull><editionStmt><edition n="1"/></editionStmt><date>1850</date></biblFull>'
    assert read(write("work.xml", tei(BODY, f"<sourceDesc>{book}</sourceDesc>"))).times == (1850,)


def test_what_was_left_out_is_counted(read, write):
    body = "<p>muddy<note>a</note> bank<note>b</note> <incident/><app><lem/><rdg>c</rdg></app></p>"
    assert "note 2, front 1, incident 1, rdg 1" in read(write("work.xml", tei(body))).summary()


@pytest.mark.slow
def test_a_long_text_is_streamed(read, write, with_peak):
    def peak(paragraphs):
        path = write("work.xml", tei(BODY + f"<p>{'green water ' * 100}</p>" * paragraphs))
        return with_peak(read, path)[1]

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


def letter(dateline, sent=None, source=""):
    action = f'<correspAction type="sent"><date when="{sent}"/></correspAction>'
    profile = f"<profileDesc><correspDesc>{action}</correspDesc></profileDesc>" if sent else ""
    body = f"<div><dateline><date>{dateline}</date></dateline><p>muddy bank</p></div>"
    return tei(body, source, profile)


@pytest.mark.parametrize(
    ("name", "text", "year"),
    [
        ("a.xml", letter("8. 2. 902", sent="1902-02-08"), 1902),
        ("a.xml", letter("31. 12. 899", sent="1900-01-01"), 1899),
        ("a_1902.xml", letter("8. 2. 902"), 1902),
        ("a.xml", letter("8. 2. 902", sent="0902-02-08"), 902),
        ("a.xml", letter("8. 2. 902", source=SOURCE.replace("1625", "1910")), 902),
    ],
    ids=["header", "the day before", "name", "a charter", "a charter's edition"],
)
def test_a_shortened_year_is_completed_only_where_another_date_shows_it(
    read, write, name, text, year
):
    assert read(write(name, text)).times == (year,)


@pytest.mark.parametrize(
    ("kind", "uses"),
    [("editorial", 2), ("letterToEditor", 2), ("editorial_note", 1), ("editorsIntroduction", 1)],
)
def test_a_newspapers_editorial_is_no_editors_note(read, write, kind, uses):
    body = f'<div type="{kind}"><p>steep bank</p></div><div><p>muddy bank</p></div>'
    assert len(read(write("paper.xml", tei(body)))) == uses


@pytest.mark.parametrize(
    ("author", "profile", "sex"),
    [
        ('<author sex="F">', "", "F"),
        ("<author>", '<textDesc><e:authorGender xmlns:e="urn:e" key="F"/></textDesc>', "F"),
        ('<author ref="#a">', '<person xml:id="a"><sex value="female"/></person>', "female"),
        ("<author>", '<person xml:id="hero" sex="M"/>', None),
    ],
)
def test_the_authors_sex_is_kept_and_a_characters_is_not(read, write, author, profile, sex):
    text = tei(BODY, profile=f"<profileDesc>{profile}</profileDesc>").replace("<author>", author)
    (row,) = read(write("work.xml", text)).metadata.to_dict("records")
    assert row["author"].startswith("Anon.") and row.get("author_sex") == sex


@pytest.mark.parametrize(("words", "warns"), [(100, False), (400, True)])
def test_much_text_that_is_passed_over_is_warned_of(read, write, words, warns):
    file = write(
        "work.xml", tei(f"<p>muddy bank {'reed ' * 600}<note>{'gold ' * words}</note></p>")
    )
    with pytest.warns(dj.DataWarning, match="40% of all") if warns else contextlib.nullcontext():
        assert f"Passed over {words} words" in read(file).summary()
