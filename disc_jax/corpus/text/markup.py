"""Markup that was left in running text, and would otherwise be read as words."""

import html
import re

# Only known tags: editors put restored words in angle brackets too.
_INLINE = "a|b|i|u|em|strong|span|font|sup|sub|hi|g|coll"
_BREAKING = r"p|s|br|hr|div|h\d|li|ul|ol|t[rdh]|table|blockquote|img|html|body|doc|text|[lp]b"
_ATTRIBUTES = r"""(?:\s+[\w:-]+=(?:"[^"<>]*"|'[^'<>]*'|[^\s<>"']+))*\s*/?"""
_MARKUP = re.compile(
    rf"</?(?:{_INLINE}){_ATTRIBUTES}>|\x1b\[[\d;]*m"
    rf"|(?P<breaking></?(?:{_BREAKING}){_ATTRIBUTES}>)|(?P<letter>&#?\w{{2,8}};)",
    re.IGNORECASE,
)


def without_markup(text: str) -> str:
    if "<" not in text and "&" not in text and "\x1b" not in text:
        return text
    return _MARKUP.sub(_replacement, text)


def _replacement(match: re.Match[str]) -> str:
    if match["letter"]:
        return html.unescape(match["letter"])
    return " " if match["breaking"] else ""
