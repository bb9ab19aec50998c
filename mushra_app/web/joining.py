"""A script module and all that it imports as one file, which saves a page some twenty requests.

Each module becomes a function that runs after those that it imports, and returns its exports. It runs once
in a page, however many joined files hold it. That means the same as ES modules do for the few forms that our
scripts use, and any other form is refused.
"""

import posixpath
import re
from collections.abc import Callable

_COMMENT = re.compile(r"/\*\*.*?\*/", re.S)
_IMPORT = re.compile(r'^import (?:(?:(\{[^}]*\})|\* as (\w+)) from )?"(\.[^"]+)";', re.M)
_EXPORT = re.compile(r"^export (?=(?:async function|function|class|const) (\w+))", re.M)
_OTHER_FORM = re.compile(r"^(?:import|export)\b|\bimport[(.]", re.M)


def join_modules(entry: str, read: Callable[[str], str]) -> str:
    """`read` gives a module's text by its path. The result exports what `entry` does."""
    variables: dict[str, str] = {}
    parts = ["globalThis.$modules ??= {};"]

    def add(path: str, importers: tuple[str, ...]) -> str:
        if path in importers:
            raise ValueError(f"{path} imports itself, by way of {importers[-1]}.")
        if path in variables:
            return variables[path]

        def bind(found: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), found[3]))
            variable = add(target, (*importers, path))
            names = found[2] or re.sub(r"\s+as\s+", ": ", found[1] or "{}")
            return f"const {names} = {variable};"

        text = _IMPORT.sub(bind, _COMMENT.sub("", read(path)))
        exports, text = ", ".join(_EXPORT.findall(text)), _EXPORT.sub("", text)
        if other := _OTHER_FORM.search(text):
            raise ValueError(f"{path}: {text[other.start() :].splitlines()[0]!r} cannot be joined.")
        variables[path] = f"$module{len(variables)}"
        declaration = f"const {variables[path]}" if importers else f"export const {{ {exports} }}"
        function = f"async () => {{\n{text}\nreturn {{ {exports} }};\n}}"
        parts.append(f'{declaration} = await ($modules["{path}"] ??= ({function})());\n')
        return variables[path]

    add(entry, ())
    return "\n".join(parts)
