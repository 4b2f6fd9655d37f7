"""The slips that OCR makes between signs that look alike, where only one of them can be meant."""

import re

from stdnum import isin

_AS_DIGITS = str.maketrans("OoIl", "0011")
_NUMBER = re.compile(r"(?<![\w.,])(?=[\dOoIl.,]*\d[.,\d]*\d)[\dOoIl]+(?:[.,][\dOoIl]+)+(?!\w)")
_ISIN = re.compile(r"\b[A-Z]{2}[A-Zol\d]{9,11}\d\b")
_SMALL_CAPITAL = re.compile(r"\b([A-Z]{2,})([covwxz])\b")
# S1, S2 and S3 are the steps of an R-factor.
_STEP = re.compile(r"\$(?=[1-4](?![\d.,]))|(?<=[S$]\d/)[58](?=[1-4]$)|^[58](?=[1-4]/[S$]\d)")
_STUB = re.compile(r"(?<=[A-Z]{3})-$")  # seen in the gap that a subscript has left
_PAGE_OF = re.compile(r"(\d{1,2}?)[o0O]{1,2}f(\d{1,2})?")


def mended(word: str) -> str:
    if page := _PAGE_OF.fullmatch(word):
        return f"{page[1]} of {page[2] or ''}".strip()
    word = _NUMBER.sub(lambda number: number[0].translate(_AS_DIGITS), word)
    word = _STUB.sub("", _STEP.sub("S", word))
    word = _SMALL_CAPITAL.sub(lambda found: found[0].upper(), word)
    return _ISIN.sub(lambda code: _isin(code[0]), word)


def _isin(code: str) -> str:
    """Mended only to a code whose check digit holds. One round sign is often seen as two."""
    country, number = code[:2], code[2:]
    once = re.sub("[Oo]0|0[Oo]", "0", number, count=1)
    readings = (number.translate(_AS_DIGITS), once.translate(_AS_DIGITS))
    return next((country + found for found in readings if isin.is_valid(country + found)), code)
