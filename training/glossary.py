"""Write the package's copy of WordNet's definitions: python -m training.glossary WORDNET"""

import argparse
import lzma
from pathlib import Path

from disc_jax.encoders.glossary import FILE
from training.lexicon import WordNet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wordnet", type=Path, help="the folder with data.noun and index.sense")
    lines = [
        f"{' '.join(dict.fromkeys(synset.lemmas))}\t"
        f"{' '.join(str(other - number) for other in synset.relatives)}\t{synset.definition}\n"
        for number, synset in enumerate(WordNet(parser.parse_args().wordnet).synsets)
    ]
    FILE.write_bytes(lzma.compress("".join(lines).encode(), preset=7 | lzma.PRESET_EXTREME))


if __name__ == "__main__":
    main()
