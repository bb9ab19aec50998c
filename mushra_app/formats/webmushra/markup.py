"""webMUSHRA's pages are HTML. Ours are Markdown, in which any tag stays text."""

import re
from collections.abc import Callable

from bs4 import BeautifulSoup
from markdownify import MarkdownConverter

Images = Callable[[str], str | None]
"""From an image's address to its path in the study's folder, if it gets one."""
_MEDIA = ("img", "audio", "video", "iframe", "script", "object", "embed", "form", "input", "svg")


def plain_text(html: str) -> str:
    return " ".join(_parse(html).get_text().split())


def markdown(html: str, images: Images | None = None) -> str:
    page = _parse(html)
    for tag in page.find_all([*_MEDIA, "style"]):
        if tag.name == "img" and images and (path := images(str(tag.get("src") or ""))):
            tag.attrs = {"src": path, "alt": re.sub(r"[\[\]\\\s]+", " ", str(tag.get("alt") or ""))}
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
    """The kinds of element that are more than text. Of these, `markdown` can keep only images."""
    return sorted({f"<{tag.name}>" for tag in _parse(html).find_all(_MEDIA)})


def _parse(html: str) -> BeautifulSoup:
    html = re.sub(r"(?i)(?<!<br>)</br>", "<br>", html)  # As browsers read it.
    # In an element, or text that looks like a file's name draws a warning.
    return BeautifulSoup(f"<div>{html}</div>", "html.parser")
