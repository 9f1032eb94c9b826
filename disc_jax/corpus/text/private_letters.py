"""Letters of old print for which Unicode has no place, and so transcribers use private ones.

The numbers are those of the Medieval Unicode Font Initiative, and of IMPACT and eMOP.
"""

import re

_LISTED = """
    e42c ä  e644 ö  e72b ü  e72d ů  e5d2 m̃  e5dc ñ  e665 p̃  eada ſt  eba2 ſi  eba3 ſl  eba5 ſp
    eba6 ſſ  eba7 ſſi  eec4 ck  eec5 ct  eecb ft  eedc tz  f4f9 ll  f4fc ſk  f4ff ſſt  f502 ch
    f52c ſp  f532 as  f533 is  f534 us  f535 Qu
"""
_LETTERS = {chr(int(code, 16)): spelt for code, spelt in re.findall(r"(\w{4}) (\S+)", _LISTED)}
_PRIVATE = re.compile("[\ue000-\uf8ff]")


def spelt_out(text: str, unknown: str) -> str:
    """Any other such letter is `unknown` within a word, so that no half passes for a word."""

    def letters(found: re.Match[str]) -> str:
        beside = text[max(found.start() - 1, 0) : found.end() + 1]
        return _LETTERS.get(found[0]) or (unknown if any(map(str.isalpha, beside)) else found[0])

    return text if text.isascii() else _PRIVATE.sub(letters, text)
