"""Experimenters' Markdown as HTML. Markup stays text, and no image can call a third party."""

from functools import lru_cache
from urllib.parse import unquote

from flask import has_request_context
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from mushra_app.listening.images import image_url

_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")


def markdown(text: str) -> Markup:
    """An image shows on a subject's page if it is the study's own. Any other gives way to its description."""
    return _render(text) if "![" in text else _render_once(text)


def _render(text: str) -> Markup:
    tokens = _PARSER.parse(text)
    for token in tokens:
        if token.tag == "h1":
            token.tag = "h2"  # The page has its own.
        token.attrs.pop("style", None)
        token.children = token.children and [_safe(child) for child in token.children]
    return Markup(_PARSER.renderer.render(tokens, _PARSER.options, {}))


_render_once = lru_cache(maxsize=256)(_render)


def _safe(token: Token) -> Token:
    if token.type == "link_open":
        token.attrs |= {"target": "_blank", "rel": "noopener noreferrer"}
    elif token.type == "image":
        url = has_request_context() and image_url(unquote(str(token.attrs["src"])))
        if not url:
            return Token("text", "", 0, content=token.content)
        token.attrs["src"] = url
    return token
