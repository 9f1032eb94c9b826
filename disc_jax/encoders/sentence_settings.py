"""What a sentence-transformers model asks for beyond its encoder, which the package does not do.

Its pooling, dense layers and prompt make one vector of a whole sentence. A sense needs the states
of the target's own pieces, which come before all of those.
"""

import json
from pathlib import Path
from typing import Any


def json_of(model: str, file: str) -> Any:
    """A file of a folder or of a model on the hub, or None if it cannot be read."""
    from huggingface_hub import hf_hub_download

    try:
        path = Path(model, file) if Path(model).is_dir() else Path(hf_hub_download(model, file))
        return json.loads(path.read_bytes())
    except Exception:  # the hub's client has errors of its own, and most models lack these files
        return None


def ignored_settings(model: str, longest: int) -> list[str]:
    """A sentence that names them, if the model has any that would change its vectors."""
    ignored = []
    modules = json_of(model, "modules.json")
    for module in modules if isinstance(modules, list) else []:
        kind = str(_mapping(module).get("type")).rpartition(".")[2]
        if kind == "Pooling":
            ignored += _pooling(_mapping(json_of(model, f"{module.get('path')}/config.json")))
        elif kind not in ("Transformer", "Normalize"):
            ignored.append(f"{kind.lower()} layer")
    prompts = _mapping(json_of(model, "config_sentence_transformers.json")).get("prompts")
    if any(_mapping(prompts).values()):
        ignored.append("prompts")
    length = _mapping(json_of(model, "sentence_bert_config.json")).get("max_seq_length")
    if length not in (None, longest):
        ignored.append(f"length of {length} pieces")
    if not ignored:
        return []
    return [
        f"These sentence-transformers settings of {model} are not used: its "
        f"{', its '.join(dict.fromkeys(ignored))}. The package takes means of the last layer, over "
        f"{longest} pieces at most. To have the model's own vectors, make them yourself and pass "
        "them to with_embeddings."
    ]


def _pooling(settings: dict) -> list[str]:
    """The ways of pooling other than the mean. Older files flag each, and newer ones name them."""
    flags = (key for key, is_on in settings.items() if is_on is True)
    ways = [key.removeprefix("pooling_mode_") for key in flags if key.startswith("pooling_mode_")]
    named = settings.get("pooling_mode") or []
    ways += named if isinstance(named, list) else [named]
    return [f"{way} pooling" for way in ways if way not in ("mean", "mean_tokens")]


def _mapping(value: Any) -> dict:
    return value if isinstance(value, dict) else {}
