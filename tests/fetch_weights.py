"""Downloads the named encoders' base weights, if they are not here. The tests reach no network."""

import sys

from disc_jax.encoders.bases import BASES
from disc_jax.encoders.weights import find_files

if __name__ == "__main__":
    for name in sys.argv[1:]:
        find_files(BASES[name])
