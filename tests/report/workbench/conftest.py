import dataclasses

import pytest

import disc_jax as dj
from tests.report.test_pages import MARKUP
from tests.report.workbench.reader import Reader


def numbered(data):
    texts = tuple(f"n{row} {'ab'[row % 2]} word here" for row in range(len(data)))
    spans = tuple((text.index("word"), text.index("word") + 4) for text in texts)
    documents = tuple(f"text {row // 3}" for row in range(len(data)))
    return dataclasses.replace(data, texts=texts, spans=spans, documents=documents, target="word")


@pytest.fixture(scope="session")
def groups(simulation):
    return dj.fit(numbered(simulation.data), dj.DiSC(4), starts=1, chains=2, warmup=30, draws=200)


@pytest.fixture(scope="session")
def truth(groups):
    names = dict(zip(sorted(set(groups.data.labels)), [MARKUP, '=όχθη,"x'], strict=True))
    return [names[label] for label in groups.data.labels]


@pytest.fixture(scope="session")
def folder(groups, tmp_path_factory):
    folder = tmp_path_factory.mktemp("my results")
    groups.save(folder / "fit.nc")
    groups.report(folder / "report.html")
    return folder


@pytest.fixture
def page(browser, folder, tmp_path):
    reader = Reader(browser, tmp_path)
    reader.start(folder / "report.html")
    yield reader
    assert browser.complaints() == []
