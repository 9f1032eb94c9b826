"""Markup that was left in running text, and would otherwise be read as words."""

import html
import re

# Editors put restored words in angle brackets too, so another tag needs a closer or attributes.
_INLINE = "a|b|i|u|em|strong|span|font|sup|sub|hi|g|coll|ruby|rb"
_BREAKING = r"p|s|br|hr|div|h\d|li|ul|ol|t[rdh]|table|blockquote|img|html|body|doc|text|[lp]b"
_ATTRIBUTES = r"""(?:\s+[\w:-]+=(?:"[^"<>]*"|'[^'<>]*'|[^\s<>"']+))*\s*/?"""
_MARKUP = re.compile(
    rf"<(?P<ruby>r[tp])>[^<>]*</(?P=ruby)>|</?(?:{_INLINE}){_ATTRIBUTES}>|\x1b\[[\d;]*m"
    rf"|(?P<breaking></?(?:{_BREAKING}){_ATTRIBUTES}>)|(?P<letter>&#?\w{{2,8}};)",
    re.IGNORECASE,
)
_CLOSING_TAG = re.compile(r"</([\w:.-]+)>")
_OTHER_TAG = re.compile(
    rf"</?(?!(?:{_INLINE}|{_BREAKING}|r[tp])\b)([A-Za-z][\w:.-]*){_ATTRIBUTES}>", re.IGNORECASE
)


def without_markup(text: str) -> str:
    if "<" not in text and "&" not in text and "\x1b" not in text:
        return text
    if "</" not in text and "/>" not in text and '="' not in text:
        return _MARKUP.sub(_replacement, text)
    closed = set(_CLOSING_TAG.findall(text))

    def other_tag(match: re.Match[str]) -> str:
        return " " if match[1] in closed or match[0].endswith("/>") or "=" in match[0] else match[0]

    return _MARKUP.sub(_replacement, _OTHER_TAG.sub(other_tag, text))


def _replacement(match: re.Match[str]) -> str:
    if match["letter"]:
        return html.unescape(match["letter"])
    return " " if match["breaking"] else ""
