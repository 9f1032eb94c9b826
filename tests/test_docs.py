"""The examples in the manual run, with short chains."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer.main

import disc_jax as dj
from disc_jax.cli import app
from disc_jax.models import literal

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    ("README.md", {"fit": dj.Fit}),
    ("docs/guide.md", {"fit": dj.Fit, "trend": dj.Trend}),
    ("docs/corpus.md", {"data": dj.Snippets, "small": dj.Snippets}),
    (
        "docs/python.md",
        {
            "fit": dj.Fit,
            "corrected": dj.Fit,
            "trend": dj.Trend,
            "comparison": dj.Comparison,
            "table": pd.DataFrame,
            "ranking": pd.DataFrame,
            "longer": dj.Fit,
            "truth": dj.Simulation,
        },
    ),
]
MOST_WORDS = 16_000


@pytest.fixture(scope="module")
def some_messages():
    return dj.datasets.demo_corpus(parties=True)[::6]


def write_letters(messages):
    """The corpus of the reader's own that the pages speak of."""
    letters = messages.assign(genre=np.resize(["fiction", "news"], len(messages)), author="Anne")
    letters.assign(sense="money").to_csv("letters.csv", index=False)


def write_fit_and_answers(messages):
    """What the guide's reader has after fitting "trust" and answering in its report."""
    fit = dj.fit(dj.read_snippets(messages, "trust", period=20), dj.ContextDiSC(senses=5))
    Path("results").mkdir()
    fit.save("results/fit.nc")
    page = fit.report("results/report.html").read_text("utf-8")
    digest = json.loads(re.search(r'<script id="bench"[^>]*>(.*?)</script>', page)[1])["fit"]
    senses = ["faith", "monopoly"]
    saved = {
        "format": "disc-jax senses",
        "format_version": 2,
        "fit": digest,
        "word": "trust",
        "senses": [{"name": name, "groups": []} for name in senses],
        "set_aside": [],
        "merges": [],
        "answers": [{"snippet": row, "sense": senses[row % 2]} for row in range(10)],
    }
    Path("trust-senses.json").write_text(json.dumps(saved), "utf-8")


def shortened(function):
    short = {"starts": 1, "warmup": 10, "draws": 8, "thin": 1}
    return lambda *given, **options: function(*given, **options | short)


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
@pytest.mark.parametrize(
    ("page", "results"),
    [
        pytest.param(page, results, id=page, marks=[pytest.mark.slow] * (page != "README.md"))
        for page, results in EXAMPLES
    ],
)
def test_examples_run(page, results, some_messages, labelled, monkeypatch, tmp_path, request):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    code = "".join(blocks)
    if "datasets.load" in code:
        labelled("bank")
    if any(name in code for name in ("ContextDiSC", "dj.scan", "apply_senses")):
        request.getfixturevalue("base_folder")
    monkeypatch.chdir(tmp_path)
    write_letters(some_messages)
    monkeypatch.setattr(dj.datasets, "demo_corpus", lambda **_: some_messages)
    for name in "fit", "compare", "rank":
        monkeypatch.setattr(dj, name, shortened(getattr(dj, name)))
    if "apply_senses" in code:
        write_fit_and_answers(some_messages)
    names = {"dj": dj, "input": lambda text: ["teaching", "railway", ""][len(text) % 3]}
    for block in blocks:
        exec(block, names)
    assert [name for name, kind in results.items() if not isinstance(names[name], kind)] == []
    assert all(Path(file).stat().st_size for file in re.findall(r'savefig\("(.+?)"', code))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_in_the_pages_use_real_flags(page):
    commands = typer.main.get_command(app).commands
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    for name, rest in re.findall(rf"disc-jax ({'|'.join(commands)})\b([^`\n]*)", text):
        known = {flag for p in commands[name].params for flag in (*p.opts, *p.secondary_opts)}
        assert set(re.findall(r"--[a-z-]+", rest)) <= known


def test_every_page_with_an_example_is_run():
    with_examples = {str(p.relative_to(ROOT)) for p in PAGES if "```python" in p.read_text("utf-8")}
    assert with_examples == {case[0] for case in EXAMPLES}


def test_every_figure_is_shown():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    figures = (ROOT / "docs" / "figures").iterdir()
    assert [file.name for file in figures if f"figures/{file.name})" not in manual] == []


@pytest.mark.parametrize(
    "page",
    [*PAGES, *sorted((ROOT / "disc_jax/encoders").rglob("*.md"))],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    members = vars(dj.Fit) | vars(dj.Trend)
    public = [*dj.__all__, *(name for name in members if not name.startswith("_"))]
    assert [name for name in public if not re.search(rf"`{name}\b", reference)] == []


def test_the_method_page_links_to_the_literal_model():
    source = Path(inspect.getfile(literal.disc))
    assert f"/{source.parent.name}/{source.name})" in (ROOT / "docs/method.md").read_text("utf-8")


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) <= MOST_WORDS


def test_the_contributors_page_names_real_files_and_every_folder():
    text, package = (ROOT / "docs/contributing.md").read_text("utf-8"), ROOT / "disc_jax"
    named = re.findall(r"`([\w/]+(?:\.py|/))`", text)
    everything = [
        p.as_posix() + "/" * p.is_dir()
        for top in ("disc_jax", "tests")
        for p in (ROOT / top).rglob("*")
    ]
    everything += [f"{p.as_posix()}/" for p in ROOT.iterdir()]
    assert [n for n in named if not any(p.endswith(f"/{n}") for p in everything)] == []
    folders = {f"{p.parent.name}/" for p in package.glob("*/**/__init__.py")}
    assert [folder for folder in folders if not any(folder in name for name in named)] == []
