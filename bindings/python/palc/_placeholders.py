"""Placeholders such as {{depth}} and {{depth:.6e}}, and the values that a solver reads from them."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from ._errors import ArgumentError

PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
_PLAIN_WIDTH = 16  # Nastran's long field. CalculiX reads 20 characters, and drops the rest in silence.
_WIDTH = re.compile(r"[<>]?([1-9]\d*)")
_PRECISION = re.compile(r"(\.\d+)?[eEfFgGn%]?$")


def _split(inside: str, names: Collection[str]) -> tuple[str, str]:
    name, _, style = (inside, "", "") if inside in names else inside.rpartition(":")
    return name, style


def find(text: str, names: Collection[str]) -> Iterator[tuple[str, str]]:
    """The name and the format of each."""
    return (_split(inside, names) for inside in PLACEHOLDER.findall(text))


def fill(text: str, values: Mapping[str, Any], source: str) -> str:
    """Replaces each, in one pass."""

    def value(found: re.Match[str]) -> str:
        name, style = _split(found[1], values)
        try:
            return spell(values[name], style)
        except KeyError:
            raise ArgumentError(f"{source} has {found[0]}, but the names are {', '.join(values)}") from None
        except ValueError as error:
            raise ArgumentError(f"{source} has {found[0]}: {error}") from None

    return PLACEHOLDER.sub(value, text)


def spell(value: Any, style: str) -> str:
    """Without a format, or with only a width, a real number gets a decimal point and as many digits as fit."""
    if not isinstance(value, float):
        return format(value, style)
    if not style:
        return _fitted(value, _PLAIN_WIDTH)
    if width := _WIDTH.fullmatch(style):
        return format(_fitted(value, int(width[1])), style if style[0] in "<>" else f">{style}")
    return format(value, style)


def _fitted(value: float, width: int) -> str:
    for digits in range(17, 0, -1):
        for text in _spellings(float(f"{value:.{digits}g}"), digits):
            if len(text) <= width:
                return text
    raise ValueError(f"{value} does not fit in {width} characters")


def _spellings(value: float, digits: int) -> Iterator[str]:
    """Exact ones, the most usual first."""
    mantissa, e, exponent = repr(value).partition("e")
    yield mantissa + ".0" * ("." not in mantissa) + e + exponent
    if not e and mantissa.endswith(".0"):
        yield mantissa[:-1]
    mantissa, _, exponent = f"{value:#.{min(digits, 15) - 1}e}".partition("e")
    if float(short := f"{mantissa.rstrip('0')}e{int(exponent):+d}") == value:
        yield short


def rounded(value: float, styles: Collection[str]) -> float:
    """The value near this one that all the formats write exactly, if there is one."""
    for _ in range(4):
        before = value
        for style in styles:
            value = _read_back(value, style)
        if value == before:
            return value
    raise ValueError("its formats round it to different values")


def _read_back(value: float, style: str) -> float:
    if not style or _WIDTH.fullmatch(style):
        return type(value)(spell(value, style))
    precision = _PRECISION.search(style)
    text = format(value, precision[0].replace("n", "g") if precision else "")
    read = float(f"{text[:-1]}e-2") if text.endswith("%") else float(text)
    return round(read) if isinstance(value, int) else read
