"""Experimenters' Markdown as HTML. Markup stays text, and no image can call a third party."""

from functools import lru_cache
from urllib.parse import unquote

from flask import has_request_context
from markdown_it.token import Token
from markupsafe import Markup

from mushra_app.listening.media import media_url
from mushra_app.studies.embedded import PARSER, is_sound

# It is fetched when played, so that it does not hold up the trial's own sounds on a slow line.
_SOUND = Markup(
    '<span class="example">{name}'
    '<audio controls preload="none" src="{url}" aria-label="{name}"></audio></span>'
)


def markdown(text: str) -> Markup:
    """On a subject's page, the study's own images and sounds show. Any other gives way to its description."""
    return _render(text) if "![" in text else _render_once(text)


def _render(text: str) -> Markup:
    tokens = PARSER.parse(text)
    for token in tokens:
        if token.tag == "h1":
            token.tag = "h2"  # The page has its own.
        token.attrs.pop("style", None)
        token.children = token.children and [_safe(child) for child in token.children]
    return Markup(PARSER.renderer.render(tokens, PARSER.options, {}))


_render_once = lru_cache(maxsize=256)(_render)


def _safe(token: Token) -> Token:
    if token.type == "link_open":
        token.attrs |= {"target": "_blank", "rel": "noopener noreferrer"}
    elif token.type == "image":
        written = unquote(str(token.attrs["src"]))
        url = has_request_context() and media_url(written)
        if not url:
            return Token("text", "", 0, content=token.content)
        if is_sound(written):
            return Token("html_inline", "", 0, content=_SOUND.format(url=url, name=_description(token)))
        token.attrs["src"] = url
    return token


def _description(token: Token) -> str:
    return "".join(child.content for child in token.children or ())
