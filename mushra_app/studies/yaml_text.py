"""YAML read within limits, with the line of every value.

Scalars stay text, for the settings to convert: YAML's own guesses would turn the option `no` into
False and the code `0123` into 83.
"""

from dataclasses import dataclass, field
from typing import Any

import yaml

from mushra_app import limits
from mushra_app.errors import MushraError

Location = tuple[str | int, ...]
_NULL = "tag:yaml.org,2002:null"
_MERGE = "tag:yaml.org,2002:merge"


@dataclass
class Document:
    source: str
    value: Any = None
    lines: dict[Location, int] = field(default_factory=dict)
    _values: int = 0

    def line_of(self, location: Location) -> int:
        while location and location not in self.lines:
            location = location[:-1]
        return self.lines.get(location, 1)

    def _build(self, node: yaml.Node, location: Location) -> Any:
        self._values += 1
        if self._values > limits.MAX_YAML_VALUES or len(location) > limits.MAX_YAML_DEPTH:
            raise MushraError(
                f"{self.source}: it expands past the limits of {limits.MAX_YAML_VALUES:,} values and "
                f"{limits.MAX_YAML_DEPTH} levels of nesting. Use fewer aliases."
            )
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        if isinstance(node, yaml.SequenceNode):
            self.lines.update({(*location, i): each.start_mark.line + 1 for i, each in enumerate(node.value)})
            return [self._build(each, (*location, i)) for i, each in enumerate(node.value)]
        return None if node.tag == _NULL else node.value

    def _mapping(self, node: yaml.MappingNode, location: Location) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{self.source}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise MushraError(f"{where}: a key must be plain text. Put text with braces in quotes.")
            if key.tag == _MERGE and isinstance(value, yaml.MappingNode):
                merged |= self._build(value, (*location, key.value))
            elif key.value in own:
                raise MushraError(f"{where}: the key `{key.value}` is given twice. Keep one.")
            else:
                self.lines[*location, key.value] = key.start_mark.line + 1
                own[key.value] = self._build(value, (*location, key.value))
        return merged | own


def read_yaml(text: str, source: str) -> Document:
    """Parse `text`; `source` names it in messages."""
    if len(text) > limits.MAX_YAML_BYTES:
        raise MushraError(f"{source}: it is over the limit of {limits.MAX_YAML_BYTES:,} bytes. Shorten it.")
    document = Document(source)
    try:
        _check_depth(text, source)
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise MushraError(
            f"{source}, line {line}: not valid YAML ({error.problem}). Indent with spaces, not tabs, "
            'and put text that holds ": " or "?" or starts with a sign in quotes.'
        ) from error
    except yaml.YAMLError as error:
        raise MushraError(f"{source}: it holds control characters. Save it as plain UTF-8 text.") from error
    if root is not None:
        document.value = document._build(root, ())
    return document


def _check_depth(text: str, source: str) -> None:
    """The composer recurses, so nesting and size are measured on the flat stream of events first."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, Loader=yaml.SafeLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.MAX_YAML_DEPTH or count > limits.MAX_YAML_VALUES:
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise MushraError(
                f"{source}, line {line}: past the limits of {limits.MAX_YAML_DEPTH} "
                f"levels of nesting and {limits.MAX_YAML_VALUES:,} values. Check the brackets."
            )
