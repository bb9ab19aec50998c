"""Taking the pages that are not YAML out of a configuration, so that the others can be read."""

import re
from dataclasses import dataclass

import yaml

_ITEM = re.compile(r"( *(?:- +)*)-(?: +([^\s#].*)| *(?:#.*)?)")
_KEY = re.compile(r" *[^\s#-][^:]*:(\s.*)?")
_PAGE_TYPE = re.compile(
    r"type *: *\W?(mushra|bs1116|paired_comparison|likert_\w+|generic|finish|volume|consent)\b"
)


@dataclass
class _Block:
    start: int
    end: int
    dash: int
    """The column of the dash that starts the page."""


def without_broken_pages(lines: list[str], notes: list[str]) -> list[str]:
    """The same lines, with those of each page that does not parse on its own left blank."""
    lines = list(lines)
    before: _Block | None = None
    for block in _blocks(lines):
        own = lines[block.start : block.end]
        if (fault := _fault(own)) is not None:
            notes.append(
                f"Line {block.start + fault + 1}: the page {_name(own)!r} was left out, because it is not "
                "valid YAML there. Check its indentation: a page's keys start in one column."
            )
            lines[block.start : block.end] = [""] * len(own)
            continue
        # A page in another list has that list's dash above it, and is in its place.
        follows = before and not any(
            line.lstrip().startswith("-") for line in lines[before.end : block.start]
        )
        if before and follows and before.dash != block.dash and _fault(lines[: block.end]) is not None:
            moved = [re.sub(rf"^ {{{block.dash}}}", " " * before.dash, line) for line in own]
            if _fault([*lines[: block.start], *moved]) is None:
                notes.append(
                    f"Line {block.start + 1}: the page {_name(own)!r} is misindented, and was read as "
                    "following the page above it."
                )
                lines[block.start : block.end], block.dash = moved, before.dash
        before = block
    return lines


def _blocks(lines: list[str]) -> list[_Block]:
    """Each page's lines, found by their indentation alone."""
    used = [at for at, line in enumerate(lines) if line.strip() and not line.lstrip().startswith("#")]
    first = next((n for n, at in enumerate(used) if re.match(r"pages *:", lines[at])), len(used))
    blocks: list[_Block] = []
    page: _Block | None = None
    for n, at in enumerate(used[first + 1 :], first + 1):
        line, item = lines[at], _ITEM.fullmatch(lines[at])
        if not item and _KEY.fullmatch(line) and not line.startswith(" "):
            break
        if not item or (page and line.index("-") > page.dash and not _PAGE_TYPE.match(item[2] or "")):
            if page:
                page.end = at + 1
            continue
        following = item[2] or (lines[used[n + 1]] if n + 1 < len(used) else "")
        page = _Block(at, at + 1, len(item[1])) if _KEY.fullmatch(following) else None
        blocks += [page] if page else []
    return blocks


def _fault(lines: list[str]) -> int | None:
    """The first of these lines that is not YAML."""
    try:
        for _ in yaml.parse("\n".join(lines), Loader=yaml.SafeLoader):
            pass
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        return min(mark.line, len(lines) - 1) if mark else 0
    return None


def _name(lines: list[str]) -> str:
    text = "\n".join(lines)
    found = (re.search(rf"(?m)^[ -]*{key} *: *(\S.*)", text) for key in ("id", "name", "type"))
    return next((each[1].strip("\"' ")[:60] for each in found if each), "unnamed")
