"""The examples in the manual run, with short chains."""

import functools
import json
import re
from pathlib import Path

import pytest

import disc_jax as dj

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def some_messages():
    return dj.datasets.demo_corpus()[::4]


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
@pytest.mark.parametrize(
    ("page", "result", "kind"),
    [
        ("README.md", "fit", dj.Fit),
        ("docs/fitting.md", "fit", dj.Fit),
        ("docs/choosing.md", "comparison", dj.Comparison),
        ("docs/change.md", "fit", dj.Fit),
        ("docs/guidance.md", "fit", dj.Fit),
        ("docs/scaling.md", "longer", dj.Fit),
        ("docs/models.md", "truth", dj.Simulation),
        ("notebooks/first_fit.ipynb", "fit", dj.Fit),
    ],
)
def test_examples_run(page, result, kind, some_messages, labelled, monkeypatch, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    if page.endswith(".ipynb"):
        cells = json.loads(text)["cells"]
        blocks = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    else:
        blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    if "datasets.load" in text or "datasets.vectors" in text:
        labelled("bank")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(dj.datasets, "demo_corpus", lambda: some_messages)
    for name in "fit", "compare", "rank":
        short = functools.partial(getattr(dj, name), starts=1, warmup=10, draws=8)
        monkeypatch.setattr(dj, name, short)
    names = {"dj": dj}
    for block in blocks:
        exec(block, names)
    assert isinstance(names[result], kind)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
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
    public = [*dj.__all__, *(name for name in vars(dj.Fit) if not name.startswith("_"))]
    assert [name for name in public if not re.search(rf"`{name}\b", reference)] == []
