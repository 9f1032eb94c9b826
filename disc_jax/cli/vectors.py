"""`disc-jax vectors`: learn word vectors once, for many fits."""

from pathlib import Path
from typing import Annotated

from disc_jax.cli.corpus_options import Reader, reads_all_text
from disc_jax.cli.model_options import OverwriteFile, number, option
from disc_jax.cli.output import check_replaceable
from disc_jax.cli.terminal import echo
from disc_jax.files import prepare_folder


@reads_all_text
def vectors(
    read: Reader,
    out: Annotated[Path, option("FILE", "The word2vec text file to write.")],
    dimensions: Annotated[int, number("The length of a vector.")] = 100,
    min_count: Annotated[int, number("Rarer words get no vector.")] = 3,
    overwrite: OverwriteFile = False,
) -> None:
    """Learn word vectors for EDiSC from all the text of a corpus."""
    check_replaceable(out, read.file, overwrite)
    prepare_folder(out.parent)
    learned = read.learn_vectors(dimensions=dimensions, min_count=min_count)
    learned.save(out)
    echo(f"Wrote vectors of {learned.dimensions} dimensions for {len(learned):,} words to {out}.")
