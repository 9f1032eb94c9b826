import dataclasses
import os
import subprocess
import sys
from typing import Annotated

import pytest
import typer

import disc_jax as dj
from disc_jax.cli import corpus_options, main
from disc_jax.corpus.options import Options
from disc_jax.corpus.readers.registry import FORMATS

LETTERS = """year,genre,text
1850,fiction,The muddy river bank was steep
1855,news,"Money in the bank, [bold]river[/bold] \x1b[31m money"
1890,letters,A muddy bank of the river
"""


@pytest.fixture
def letters(tmp_path):
    path = tmp_path / "letters.csv"
    path.write_text(LETTERS, encoding="utf-8")
    return path


@pytest.fixture
def run(capsys):
    def snippets(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["snippets", *map(str, arguments)])
        return stopped.value.code, *capsys.readouterr()

    return snippets


@pytest.mark.quick
def test_it_shows_what_would_be_modelled(run, letters):
    code, out, err = run(letters, "--target", "bank", "--period", "20")
    rows = [line.split() for line in out.splitlines()]
    assert (code, err) == (0, "")
    assert "3 snippets of 'bank'" in out
    assert "from a vocabulary of 4" in out
    assert ["period", "fiction", "letters", "news", "total"] in rows
    assert ["1850–1869", "1", "0", "1", "2"] in rows
    assert ["1870–1889", "0", "0", "0", "0"] in rows
    assert "river 3" in out
    assert "The muddy river [bank] was steep" in out
    assert "function words, such as the" in out


def test_text_is_never_markup_or_an_escape(run, letters):
    letters.write_text(LETTERS.replace("news", "\x1b]0;news\x07"), encoding="utf-8")
    _, out, _ = run(letters, "--target", "bank")
    assert "[bold]river[/bold]" in out
    assert "\x1b" not in out


def test_the_table_reads_back_as_python_reads_the_corpus(run, letters, tmp_path):
    out = tmp_path / "label me.csv"
    flags = "--target shore --target bank --period 1800,1860,1900 --window 3 --min-count 1"
    more = "--no-fold-case --genres prose=fiction,letters --extra-stopwords steep,bold"
    assert run(letters, *flags.split(), *more.split(), "--out", out)[0] == 0
    assert dj.read_snippets(out) == dj.read_snippets(
        letters,
        ["shore", "bank"],
        period=[1800, 1860, 1900],
        window=3,
        min_count=1,
        fold_case=False,
        genres={"prose": ["fiction", "letters"]},
        extra_stopwords=["steep", "bold"],
    )


def test_labels_and_corpora_are_not_overwritten(run, letters, tmp_path):
    out = tmp_path / "labels.csv"
    out.write_text("hours of work")
    assert "--overwrite" in run(letters, "--target", "bank", "--out", out)[2]
    assert out.read_text() == "hours of work"
    assert run(letters, "--target", "bank", "--out", letters, "--overwrite")[0] == 2
    assert run(letters, "--target", "bank", "--out", out, "--overwrite")[0] == 0
    assert len(dj.read_snippets(out)) == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--target bnak", "Did you mean 'bank'?"),
        ("", "Give the word to study as --target."),
        ("--target bank --text-column body", "Name the right one with --text-column"),
        ("--target bank --period 2.5", "Give a width"),
        ("--target bank --genres a,b", "prose=fiction,news"),
        ("--target bank --out table.xlsx", "in .csv"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, letters, flags, message):
    code, out, err = run(letters, *flags.split())
    assert (code, out) == (2, "")
    assert err.startswith("Error: ")
    assert message in err


def test_warnings_are_printed_plainly(run, letters):
    letters.write_text(LETTERS + ",news,bank\n", encoding="utf-8")
    code, _, err = run(letters, "--target", "bank")
    assert (code, err.count("\n")) == (0, 1)
    assert err.startswith("Warning: Skipped 1 text with no date: letters.csv, row 5. To keep a")


def test_every_option_and_format_is_offered(run):
    assert set(corpus_options.OPTIONS) == {"target"} | {f.name for f in dataclasses.fields(Options)}
    text = run("--help")[1]
    assert all(name in text for name in FORMATS)


def test_a_command_can_share_a_reading_option(letters):
    app, seen = typer.Typer(), []

    @app.command()
    @corpus_options.reads_corpus
    def command(read, window: Annotated[int, typer.Option()] = 1):
        seen.append((window, read().tokens[0]))

    app([str(letters), "--target", "bank", "--min-count", "1"], standalone_mode=False)
    assert seen == [(1, ("river",))]


@pytest.mark.parametrize("asked", ["snippets", "--help"])
def test_it_needs_no_jax_and_draws_a_bar(asked, letters):
    command = [sys.executable, "-X", "importtime", "-m", "disc_jax", asked]
    done = subprocess.run(
        [*command, str(letters), "--target", "bank", "--progress"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    imported = {line.split(b"|")[-1].strip() for line in done.stderr.splitlines()}
    assert b"typer" in imported and not imported & {b"jax", b"numpyro", b"arviz"}
    if asked == "snippets":
        assert b"Reading" in done.stderr and b"3 snippets of 'bank'" in done.stdout


def test_uses_are_chosen_and_near_forms_shown(run, tmp_path):
    rows = ["muddy bancq", "wise Mr. Banks", "slow banking", "rich banker", "green bank"]
    lines = [f"2020-0{n + 1}-01,UK,{text}" for n, text in enumerate(rows)]
    (path := tmp_path / "a.csv").write_text("\n".join(["date,land,text", *lines, "2020,US,bank"]))
    (spellings := tmp_path / "spellings.csv").write_text("bancq,bank")
    flags = ["--where", "land=UK", "--exclude", "banking", "--drop-names", "--period", "quarter"]
    code, out, _ = run(path, "--target", "bank", "--min-count", 1, "--spellings", spellings, *flags)
    assert code == 0
    assert "2 snippets of 'bank'" in out
    assert "not taken: banker 1" in out
    assert ["2020-Q2", "1"] in [line.split()[:2] for line in out.splitlines()]
