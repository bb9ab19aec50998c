"""mapping.json: plain, versioned data. Nothing in it is run."""

import json
from dataclasses import asdict
from typing import Any

from sepmetrics.errors import MeasureError
from sepmetrics.mapping.model import OWN_SCORE, Mapping
from sepmetrics.mapping.network import Input, Network
from sepmetrics.mapping.published import SCORES
from sepmetrics.peass.settings import Settings
from sepmetrics.quality.weights import QUALITY, from_json, to_json

FORMAT = "mushra-lab mapping"
FORMAT_VERSION = 1

_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a whole number"}


def dumps(mapping: Mapping) -> str:
    """Write a mapping as the text of a mapping.json.

    Parameters
    ----------
    mapping : Mapping
        Its `training` and `validation` must hold only what JSON can, so no NaN. Only its own networks and
        quality weights are written, and `loads` refuses a file with neither.

    Returns
    -------
    str
        JSON of format version `FORMAT_VERSION`.

    Examples
    --------
    >>> import json
    >>> from sepmetrics.mapping import dumps, load_mapping
    >>> document = json.loads(dumps(load_mapping("singing")))
    >>> document["format"], document["name"]
    ('mushra-lab mapping', 'singing')
    """
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "name": mapping.name,
        "simulated": mapping.simulated,
        "training": mapping.training,
        "validation": mapping.validation,
        "front_end": mapping.settings.to_dict(),
        "tasks": {task: asdict(network) for task, network in mapping.networks.items()},
    }
    if mapping.quality:
        document[QUALITY] = to_json(mapping.quality)
    if mapping.own_scores:
        document["own_scores"] = {name: asdict(network) for name, network in mapping.own_scores.items()}
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def loads(text: str | bytes, source: str = "The mapping") -> Mapping:
    """Read a mapping from the text of a mapping.json.

    Parameters
    ----------
    text : str or bytes
        What `dumps` wrote. Bytes may be UTF-8, UTF-16 or UTF-32.
    source : str, default="The mapping"
        What errors call the text, such as its file's path.

    Returns
    -------
    Mapping
        The checked mapping.

    Raises
    ------
    MeasureError
        If the text is not a mapping, is damaged, or is of a later format.

    Examples
    --------
    >>> from sepmetrics.mapping import dumps, load_mapping, loads
    >>> singing = load_mapping("singing")
    >>> loads(dumps(singing)) == singing
    True
    """
    remedy = "Give a mapping.json that `mushra train` wrote."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise MeasureError(f"{source} is not JSON ({error}). {remedy}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise MeasureError(f"{source} is not a mapping. {remedy}")
    version = document.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise MeasureError(
            f"{source} has format version {version}, and this program reads up to {FORMAT_VERSION}. "
            "Upgrade mushra-lab."
        )
    try:
        return _mapping(document)
    except (MeasureError, OverflowError) as error:
        raise MeasureError(f"{source} is damaged: {str(error).rstrip('.')}. {remedy}") from error


def _field(parent: Any, key: str, kind: type) -> Any:
    if not isinstance(parent, dict) or key not in parent:
        raise MeasureError(f'"{key}" is missing')
    if kind is float:
        return _numbers([parent[key]], key)[0]
    if type(parent[key]) is not kind:
        raise MeasureError(f'"{key}" must be {_KINDS[kind]}')
    return parent[key]


def _numbers(values: Any, key: str) -> tuple[float, ...]:
    if not isinstance(values, list) or any(type(value) not in (int, float) for value in values):
        raise MeasureError(f'"{key}" must hold numbers')
    return tuple(map(float, values))


def _input(entry: Any) -> Input:
    bounds = (_field(entry, key, float) for key in ("low", "high"))
    return Input(_field(entry, "feature", str), _field(entry, "log", bool), *bounds)


def _network(task: str, entry: Any) -> Network:
    try:
        return Network(
            inputs=tuple(map(_input, _field(entry, "inputs", list))),
            weights=tuple(_numbers(row, "weights") for row in _field(entry, "weights", list)),
            biases=_numbers(_field(entry, "biases", list), "biases"),
            output_weights=_numbers(_field(entry, "output_weights", list), "output_weights"),
            output_bias=_field(entry, "output_bias", float),
            output=_field(entry, "output", str),
        )
    except MeasureError as error:
        raise MeasureError(f'in the task "{task}", {error}') from error


def _mapping(document: dict[str, Any]) -> Mapping:
    if _field(document, "version", int) < 1:
        raise MeasureError('"version" must be 1 or more')
    tasks = _field(document, "tasks", dict)
    own = _field(document, "own_scores", dict) if "own_scores" in document else {}
    if not tasks and not own and QUALITY not in document:
        raise MeasureError("it has no task")
    if unknown := [task for task in tasks if task not in SCORES]:
        raise MeasureError(f'the task "{unknown[0]}" is not one of {", ".join(SCORES)}')
    if unknown := [name for name in own if not OWN_SCORE.fullmatch(name)]:
        raise MeasureError(f'the name "{unknown[0]}" must be letters, digits and _, and end in _score')
    return Mapping(
        name=_field(document, "name", str),
        networks={task: _network(task, entry) for task, entry in tasks.items()},
        settings=Settings.from_dict(_field(document, "front_end", dict)),
        simulated=_field(document, "simulated", bool),
        training=_field(document, "training", dict),
        validation=_field(document, "validation", dict),
        quality=from_json(document[QUALITY]) if QUALITY in document else None,
        own_scores={name: _network(name, entry) for name, entry in own.items()},
    )
