"""The sentences about senses that were learned from a reader's answers."""

from collections.abc import Iterator

from disc_jax.analysis.learned_record import Learned
from disc_jax.phrasing import count


def left_out(record: Learned) -> Iterator[str]:
    if record.untold:
        yield f"You could not tell the sense of {count(record.untold, 'more use')}."
    if record.choices != record.senses:
        aside = round(record.dated[:, -1].sum(dtype=float))
        yield (
            f"About {aside:,} of the uses {'was' if aside == 1 else 'were'} set aside as not this "
            "word, and the shares are of the rest."
        )


def limits(record: Learned) -> Iterator[str]:
    yield (
        "The shares are of these uses, and the intervals allow for the doubt about those that you "
        "did not answer, but not for wrong answers. A sense that no question showed you is "
        "counted with the others."
    )
    if record.data.embeddings is None:
        yield (
            "The uses were compared by their context words alone, which can leave one in four in "
            "the wrong sense."
        )


def method(record: Learned) -> str:
    vectors = "mean word vectors" if record.data.embeddings is None else "embeddings"
    untold = (
        f" The reader could not tell {count(record.untold, 'more use')}." if record.untold else ""
    )
    return (
        f"We then learned {count(len(record.senses), 'sense')} from a reader's answers about "
        f"{count(len(record.lesson.answered), 'use')}, by a Gaussian process on the uses' "
        f"{vectors} and the model's groups.{untold} The shares count each use by its learned "
        "probabilities, and their draws allow for its doubt by a normal approximation. "
    )
