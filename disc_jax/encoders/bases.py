"""The published models that the package's own encoders are tuned from."""

from typing import NamedTuple

TOKENIZER, WEIGHTS = "tokenizer.json", "model.safetensors"


class Base(NamedTuple):
    encoder: str  # what users call it, with its adapter
    model: str
    revision: str
    sha256: dict[str, str]  # the small file first, so that another model is soon ruled out
    megabytes: int
    layers: int  # those that are read, from the bottom
    language: str | None = None  # the only one that it reads
    snippet_scale: float = 1.0  # of the usual weight of the snippet beside the target
    epsilon: float = 1e-12  # of its layer norms
    first_place: int = 0  # the row of its table of places that a text begins with

    @property
    def short_name(self) -> str:
        return self.model.rpartition("/")[2]


QUICK = Base(
    "default",
    "sentence-transformers/all-MiniLM-L6-v2",
    "c9745ed1d9f207416be6d2e6f8de32d1f16199bf",
    {
        TOKENIZER: "be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037",
        WEIGHTS: "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db",
    },
    megabytes=91,
    layers=6,
    language="en",
)
ENGLISH = Base(
    "english",
    "sentence-transformers/all-mpnet-base-v2",
    "e8c3b32edf5434bc2275fc9bab85f82640a19130",
    {
        TOKENIZER: "b8be2c30ba5dd723a6d5ee26d013da103d5408d92ddcb23747622f9e48f1d842",
        WEIGHTS: "78c0197b6159d92658e319bc1d72e4c73a9a03dd03815e70e555c5ef05615658",
    },
    megabytes=438,
    layers=10,  # its last two blur a word into its sentence
    language="en",
    snippet_scale=0.6,  # its sense vector has less need of the topic
    epsilon=1e-5,
    first_place=2,
)
MULTILINGUAL = Base(
    "multilingual",
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
    "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
    {
        TOKENIZER: "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8",
        WEIGHTS: "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b",
    },
    megabytes=480,
    layers=12,
)
LARGE = Base(
    "large",
    "FacebookAI/xlm-roberta-base",
    "e73636d4f797dec63c3081bb6ed5c7b0bb3f2089",
    {
        TOKENIZER: "a898ea75433890f6610f4e470b8ebeb0c21dce5c8dd61f892eb09eb5919d2e2c",
        WEIGHTS: "6fd4797bc397c3b8b55d6bb5740366b57e6a3ce91c04c77f22aafc0c128e6feb",
    },
    megabytes=1125,
    layers=12,
    epsilon=1e-5,
    first_place=2,
)
BASES = {base.encoder: base for base in (QUICK, ENGLISH, MULTILINGUAL, LARGE)}


def teacher_of(base: Base) -> Base:
    """The model whose embeddings of definitions this base's adapter draws the uses toward."""
    return QUICK if base.language == "en" else MULTILINGUAL


def base_named(model: str) -> Base | None:
    """The base with this name on the hub, which knows some without their owner's name too."""
    return next((base for base in BASES.values() if model in (base.model, base.short_name)), None)
