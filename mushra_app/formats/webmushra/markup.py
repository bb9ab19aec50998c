"""webMUSHRA's pages are HTML. Ours are Markdown, in which any tag stays text."""

import re

from bs4 import BeautifulSoup, Tag
from markdownify import MarkdownConverter

from mushra_app.formats.webmushra.copies import Copies
from mushra_app.studies.embedded import is_sound

_BREAKING = re.compile(r"^(br|hr|p|div|center|li|td|th|h\d)$")
KEPT = ("img", "audio")
_LOST = ("video", "iframe", "script", "object", "embed", "form", "input", "svg")


def plain_text(html: str) -> str:
    page = _parse(html)
    for tag in page.find_all(_BREAKING):
        tag.insert_before(" ")
        tag.insert_after(" ")
    return " ".join(page.get_text().split())


def markdown(html: str, copies: Copies | None = None) -> str:
    page = _parse(html)
    for tag in page.find_all([*_LOST, "style"]):
        tag.extract()
    for tag in page.find_all(KEPT):
        if copies and (path := copies(_address(tag), sound=tag.name == "audio")):
            description = re.sub(r"[\[\]\\\s]+", " ", str(tag.get("alt") or tag.get("title") or ""))
            tag.replace_with(page.new_tag("img", src=path, alt=description))
        else:
            tag.extract()
    for tag in page.find_all(("p", "center")):
        if tag.name == "center":
            tag.name = "p"
        elif not tag.get_text().strip() and not tag.find("img"):
            tag.replace_with(page.new_tag("br"), page.new_tag("br"))
    holders = [tag.name for tag in page.find_all()]  # An image stays one in a heading or a table too.
    text = MarkdownConverter(
        heading_style="ATX", escape_misc=True, bullets="-", keep_inline_images_in=holders
    ).convert_soup(page)
    # Two line breaks in a row are how these pages make a paragraph.
    text = re.sub(r"[ \t]*\n(?:[ \t]*\n)+", "\n\n", text).strip()
    # A backslash breaks a line as two spaces do, and survives an editor that trims lines.
    return re.sub(r"  \n(?!\s*(?:-|\d+\.) )", "\\\\\n", text)


def media(html: str) -> list[str]:
    """The kinds of element that are more than text. Of these, `markdown` can keep only those in `KEPT`."""
    return sorted({f"<{tag.name}>" for tag in _parse(html).find_all([*KEPT, *_LOST])})


def _address(tag: Tag) -> str:
    """A player may offer its sound in several formats."""
    offered = [str(each["src"]) for each in (tag, *tag.find_all("source")) if each.get("src")]
    return next(filter(is_sound, offered), offered[0] if offered else "")


def _parse(html: str) -> BeautifulSoup:
    html = re.sub(r"(?i)(?<!<br>)</br>", "<br>", html)  # As browsers read it.
    # In an element, or text that looks like a file's name draws a warning.
    return BeautifulSoup(f"<div>{html}</div>", "html.parser")
