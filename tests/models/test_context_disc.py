"""ContextDiSC on embeddings that are made here, so that the truth is known."""

import dataclasses

import jax
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from numpyro.infer.util import log_density, log_likelihood
from scipy.special import log_softmax, logsumexp, softmax

import disc_jax as dj
from disc_jax.analysis import cross_validation
from disc_jax.models import density
from disc_jax.progress import Progress

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
MODEL = dj.ContextDiSC(2)
SHORT = {"starts": 2, "chains": 2, "warmup": 60, "draws": 100}
WORDS = ["mud", "reed", "water"], ["loan", "cash", "debt"]
SIZE, WIDTH = 240, 30


def word(shares=(0.1, 0.3, 0.5), apart=6.0, style=0.0, seed=0):
    """Money's share in each period, the gap between the senses, and each period's step in style."""
    random, period = np.random.default_rng(seed), np.repeat(np.arange(3), SIZE // 3)
    money = (np.arange(SIZE) % (SIZE // 3) + 0.5) / (SIZE // 3) < np.array(shares)[period]
    vectors = random.normal(size=(SIZE, WIDTH))
    vectors[:, :3] += np.c_[apart * money, style * period, np.full(SIZE, 8)]
    return dj.Snippets.from_tokens(
        [[*random.choice(WORDS[int(own)], 2), "often"] for own in money],
        time=period,
        label=np.where(money, "money", "river"),
        document=random.integers(60, size=SIZE),
    ).with_embeddings(vectors)


def early_and_late(data):
    """Five labels of river from the first period, and five of money from the last."""
    pairs = list(enumerate(zip(data.labels, data.period_index, strict=True)))
    ends = ([row for row, own in pairs if own == end][:5] for end in (("river", 0), ("money", 2)))
    return {row: data.labels[row] for rows in ends for row in rows}


@pytest.fixture(scope="module")
def fit():
    return dj.fit(word(), MODEL, starts=4)


@pytest.mark.quick
@pytest.mark.parametrize("document_effect", [False, True])
def test_the_density_is_the_definitions_with_or_without_padding(document_effect):
    random = np.random.default_rng(0)
    x = random.normal(size=(5, 3)) * [[1], [1], [0], [1], [1]]
    genre, period, text = np.array([[0, 0, 1, 1, 0], [0, 2, 2, 0, 2], [0, 0, 1, 2, 2]])
    data = dj.Snippets.from_tokens(
        [[]] * 5, time=period, period=range(4), genre=genre, document=text
    ).with_embeddings(x)
    model = dj.ContextDiSC(2, project=False, noise=0.7, document_effect=document_effect)
    counts = model.encode(data)
    sizes = counts.sizes | {"sense": 2}
    sites = {n: random.uniform(-1, 1, [sizes[a] for a in axes]) for n, axes in model.axes.items()}
    logits = sites["phi"][genre, period] + sites.get("document_offset", np.zeros((3, 2)))[text]
    groups = counts.evidence["embeddings"].basis
    evidence = scipy.stats.norm(groups["centres"], 0.7**0.5).logpdf(x[:, None]).sum(-1)
    joint = log_softmax(logits, 1) + (evidence + groups["bias"]) * x.any(1)[:, None]
    each = counts.is_snippet * logsumexp(joint, 1)

    sites |= {"document_sd": np.array(0.8)} if document_effect else {}
    stacked = jax.tree.map(lambda value: value[None], sites)
    found = log_likelihood(model.numpyro_model(data), stacked)["embeddings"][0]
    np.testing.assert_allclose(found, each, atol=1e-4)
    if document_effect:
        sites["document_offset"] = np.pad(sites["document_offset"], ((0, 29), (0, 0)))
    padded = density.outcome(model, counts.padded(), sites)
    described = log_likelihood(model.numpyro_model(data), stacked)["description"].sum()
    assert padded.log_likelihood == pytest.approx(each.sum() + float(described), rel=1e-5)
    np.testing.assert_allclose(padded.sense_probability[:5], softmax(joint, 1), atol=1e-5)
    if not document_effect:
        plain = jax.grad(lambda s: log_density(model.numpyro_model(data), (), {}, s)[0])(sites)
        fast = jax.grad(lambda s: sum(t.sum() for t in density.joint_terms(model, counts, s)))(
            sites
        )
        jax.tree.map(lambda a, b: np.testing.assert_allclose(a, b, atol=1e-4), plain, fast)


def test_it_finds_the_senses_their_shares_and_their_words(fit):
    assert fit.diagnostics.converged and not fit.diagnostics.warnings
    assert fit.score().accuracy > 0.98
    money = fit.prevalence().query("sense == 'sense 2'")
    assert (money["lower"] < [0.1, 0.3, 0.5]).all() and (money["upper"] > [0.1, 0.3, 0.5]).all()
    top = fit.top_words(3, by="distinctiveness").groupby("sense")["word"].agg(set)
    assert list(top) == [set(words) for words in WORDS]
    assert set(fit.word_change(n=3).query("direction == 'rose'")["word"]) == set(WORDS[1])
    often = fit.word_probability("often")
    assert ((often["lower"] < 1 / 3) & (often["upper"] > 1 / 3)).all()
    assert fit.predictive_checks()["passed"].tolist() == [True, True]


def test_neither_the_scale_nor_the_axes_of_the_embeddings_matter(fit):
    turned = 50 + 1000 * fit.data.embeddings @ scipy.stats.ortho_group.rvs(WIDTH, random_state=0)
    again = dj.fit(fit.data.with_embeddings(turned), MODEL, starts=4)
    np.testing.assert_allclose(again.prevalence()["mean"], fit.prevalence()["mean"], atol=0.01)


def test_a_large_change_is_not_taken_for_style_whatever_the_prior_of_style():
    data = word(shares=(0.15, 0.5, 0.85), apart=4)
    table = dj.fit(data, MODEL).prevalence().groupby("sense")["mean"]
    assert abs(table.last() - table.first()).min() == pytest.approx(0.7, abs=0.08)
    loose = dj.fit(data, dj.ContextDiSC(2, kappa_theta=20)).prevalence().groupby("sense")["mean"]
    np.testing.assert_allclose(loose.last(), table.last(), atol=0.02)


def test_theta_describes_the_style_and_chi_the_centres():
    data = word(apart=12, style=1.0)
    fit = dj.fit(data, dj.ContextDiSC(2, project=False))
    chi, theta = (fit.draws(name).mean(("chain", "draw")).to_numpy() for name in ("chi", "theta"))
    assert chi[1, 0] - chi[0, 0] == pytest.approx(12, abs=0.7)
    assert theta[2, 1] - theta[0, 1] == pytest.approx(2, abs=0.6)


def test_labels_from_different_eras_make_no_change_and_are_warned_of():
    def guided(shares, style):
        data = word(shares, apart=4, style=style)
        return dj.fit(data, MODEL, labels=early_and_late(data))

    drifting, changing = guided((0.5,) * 3, 3), guided((0.1, 0.5, 0.9), 0)
    assert drifting.score().accuracy > 0.9 and drifting.largest_changes().empty
    assert changing.change()["changed"].all()
    [styled], [apart] = drifting.diagnostics.warnings, changing.diagnostics.warnings
    assert "style was taken out" in styled and "labels of both 'river' and 'money'" in apart
    together = {row: changing.data.labels[row] for row in [*range(5, 12), *range(228, 236)]}
    assert not dj.fit(changing.data, MODEL, labels=together).diagnostics.warnings


def test_senses_in_pure_noise_are_warned_of_and_do_not_change():
    fit = dj.fit(word(apart=0), MODEL, **SHORT)
    assert any("embeddings hardly tell" in message for message in fit.diagnostics.warnings)
    assert not fit.change()["changed"].any() and fit.distance()["lower"][0] == 0


def test_a_few_labels_choose_between_two_ways_of_dividing_the_uses():
    """Topic divides the uses more sharply than the labelled sense does."""
    data = word(shares=(0.5,) * 3, apart=4)
    topic = np.outer(np.arange(SIZE) % 2, 5 * np.eye(WIDTH)[5])
    data = data.with_embeddings(data.embeddings + topic)
    told = {row: data.labels[row] for row in [*range(6), *range(74, 80)]}
    assert dj.fit(data, MODEL, **SHORT).score().accuracy < 0.7
    guided = dj.fit(data, MODEL, labels=told, **SHORT)
    assert guided.score().accuracy > 0.85
    untold = [row for row in range(SIZE) if row not in told]
    predicted, own = guided.predict(data).loc[untold], guided.sense_probabilities().loc[untold]
    pd.testing.assert_frame_equal(predicted, own, atol=1e-4)


def test_a_held_out_label_or_embedding_cannot_reach_the_sampler(fit):
    held = np.arange(SIZE) < 3

    def refitted(first_label, shift):
        known = np.r_[first_label, np.full(SIZE - 3, -1), 0, 0].astype(np.int32)
        data = fit.data.with_embeddings(fit.data.embeddings + shift * held[:, None])
        bound = fit._record.bound
        bound = dataclasses.replace(bound, data=data, known=known, given_bases=bound.bases)
        record = dataclasses.replace(fit._record, bound=bound)
        return cross_validation.refit_without(record, held, Progress(False))

    np.testing.assert_array_equal(refitted(0, 0).prevalence, refitted(-1, 5).prevalence)
    centres = [own.bound.bases["embeddings"]["centres"] for own in (refitted(0, 0), fit._record)]
    assert not np.allclose(*centres)


@pytest.mark.slow
def test_texts_that_lean_to_a_sense_or_have_a_style_are_found_out_and_allowed_for():
    data = word()
    text = np.arange(SIZE) // 8  # in order, so nearly every text has one sense
    styles = np.random.default_rng(1).normal(0, 0.5, (SIZE // 8, WIDTH))
    data = dataclasses.replace(data, documents=tuple(map(str, text)))
    plain = dj.fit(data.with_embeddings(data.embeddings + styles[text]), MODEL, **SHORT)
    assert plain.predictive_checks()["passed"].tolist() == [True, False]
    scattered = dj.fit(word().with_embeddings(plain.data.embeddings), MODEL, **SHORT)
    widths = [f.prevalence().eval("upper - lower").mean() for f in (plain, scattered)]
    assert widths[0] > 2 * widths[1]
    allowing = dj.fit(data, dj.ContextDiSC(2, document_effect=True), **SHORT)
    assert allowing.score().accuracy > 0.98 and allowing.draws("document_sd").mean() > 1.2
    moves = allowing.change(threshold=0.3)
    assert (moves["probability_in_new_texts"] < moves["probability"]).all()


def test_seed_words_name_the_senses():
    fit = dj.fit(word(), MODEL, seed_words={"money": ["loan"]}, **SHORT)
    assert fit.score().matching["money"] == "money" and fit.score().accuracy > 0.98


def test_a_saved_fit_predicts_extends_and_reports(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    opened, other = dj.load(tmp_path / "fit.nc"), word(seed=1).filter(label="money")
    assert opened.data == fit.data and opened.model == MODEL
    pd.testing.assert_frame_equal(opened.predict(other), fit.predict(other))
    assert opened.predict(other)["sense 2"].mean() > 0.95
    assert opened.extend(8).draws("chi").equals(fit.extend(8).draws("chi"))
    assert opened.continue_mode(1).draws("chi").equals(fit.draws("chi"))
    sample = {row: fit.data.labels[row] for row in opened.sample_to_label()["snippet"]}
    assert len(opened.corrected_prevalence(sample)) == 6 and len(opened.suggest_labels(4)) == 4
    page = opened.report(tmp_path / "report.html").read_text("utf-8")
    assert "by their embeddings" in page and "12 principal components" in page
    for untrue in "Jensen-Shannon", "words around them", "--model context", "MiniLM":
        assert untrue not in page


def test_a_checkpoint_knows_the_embeddings(fit, tmp_path):
    options = SHORT | {"checkpoint": tmp_path / "run.ckpt"}
    first, again = (dj.fit(fit.data, MODEL, **options) for _ in range(2))
    assert first.draws("chi").equals(again.draws("chi"))
    with pytest.raises(dj.InputError, match="differs in the data"):
        dj.fit(fit.data.with_embeddings(fit.data.embeddings[::-1]), MODEL, **options)


@pytest.mark.slow
def test_compare_recommends_the_true_number(fit):
    comparison = dj.compare(fit.data, dj.ContextDiSC("auto"))
    assert comparison.recommended == MODEL and comparison.table["unreliable"].max() < 0.1


def test_snippets_with_no_embedding_are_counted_and_take_the_prevalence(fit):
    data = fit.data.with_embeddings(fit.data.embeddings * (np.arange(SIZE) > 1)[:, None])
    with pytest.warns(dj.DataWarning, match="No embedding for 2 snippets of 240"):
        thinner = dj.fit(data, MODEL, **SHORT)
    expected = thinner.prevalence()["mean"][:2]
    np.testing.assert_allclose(thinner.sense_probabilities().loc[0], expected, atol=0.002)


def test_simulated_embeddings_follow_the_returned_truth():
    truth = dj.simulate(dj.ContextDiSC(3, dimensions=4, noise=0.5), snippets=500, words=5)
    sense = [int(label[-1]) - 1 for label in truth.data.labels]
    centres = truth.parameters["chi"][sense] + truth.parameters["theta"][truth.data.period_index]
    residuals = (truth.data.embeddings - centres).ravel() / 0.5**0.5
    assert scipy.stats.kstest(residuals, "norm").pvalue > 0.001


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda fit: fit.predict(dataclasses.replace(fit.data, embeddings=None)),
            "with_embeddings",
        ),
        (lambda fit: fit.predict(fit.data.with_embeddings(np.ones((SIZE, 2)))), "30 numbers each"),
        (lambda fit: dj.fit(fit.data.with_embeddings(np.ones((SIZE, 2))), MODEL), "same embedding"),
        (lambda fit: dj.fit(fit.data.with_embeddings(np.zeros((SIZE, 2))), MODEL), "Too few uses"),
        (lambda fit: dj.fit(dataclasses.replace(fit.data, embeddings=None), MODEL), "located"),
        (lambda fit: dj.fit(fit.data, MODEL, definitions={"a": "land"}), "are your own"),
        (lambda fit: dj.fit(fit.data, dj.DiSC(2), definitions={"a": "land"}), "need the model"),
        (lambda fit: dj.fit(fit.data, MODEL, definitions={"a": " "}), "a different name"),
        (lambda fit: dj.fit(fit.data, MODEL, definitions=["land"]), "a different name"),
        (lambda fit: dj.fit(fit.data, MODEL, definitions=dict.fromkeys("abc", "x")), "at least 3"),
        (lambda fit: dj.fit(fit.data, MODEL, sampler="aux-uniform"), "works with joint-hmc"),
        (lambda fit: dj.compare(fit.data, [MODEL, dj.DiSC(2)]), "cannot be compared"),
        (lambda fit: dj.compare(fit.data, [MODEL, dj.ContextDiSC(2, dimensions=3)]), "cannot be"),
        (lambda fit: dj.fit(fit.data, MODEL, mode=2), "never has another"),
        (lambda fit: dj.ContextDiSC(2, noise=0), "noise"),
        (lambda fit: dj.ContextDiSC(2, dimensions=0), "dimensions"),
        (lambda fit: dj.ContextDiSC(2, encoder=3), "name or folder"),
    ],
)
def test_bad_input_is_refused(fit, attempt, message):
    with pytest.raises(dj.InputError, match=message):
        attempt(fit)
