"""Spoils valid input in small ways, so that most of it gets past the parser."""

import re

_VALUE = re.compile(rb'(?<=: )("[^"]*"|\[[^]]*\]|[^\s,}]+)')
_WORD = re.compile(rb"\w+")
_NUMBERS = "0 -0 -1 1 2 0.5 15 16 255 256 2047 3600 1e-320 1e999 NaN -Infinity 0x10 1,5 5min 4k7"
_STRUCTURE = r"""null true ~ "" [] {} [[]] [null] [1,2] {"a":1} {a} 0-2047 9-3 *a &a <<: ? - --- | >
    !secret !env_var !!binary "\u0000" "\ud800" "\U0011ffff" "ON" "off" "chase" "candle" ' \ # %"""
_OTHERS = [
    "9" * 400,
    "x" * 300,
    "[" * 2000,
    "\t",
    "\n",
    "\r",
    "\0",
    "\xa0",
    "\u2028",
    "\ufeff",
    "階",
]
_TOKENS = [token.encode() for token in (*_NUMBERS.split(), *_STRUCTURE.split(), *_OTHERS)]


def mutate(data, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        data = chance.choice([_flip, _cut, _insert, _repeat, _swap, _revalue, _revalue])(
            data, chance
        )
    return data


def _place(data, chance):
    return chance.randint(0, len(data))


def _flip(data, chance):
    at = _place(data, chance)
    flipped = bytes(byte ^ 1 << chance.randrange(8) for byte in data[at : at + 1])
    return data[:at] + flipped + data[at + 1 :]


def _cut(data, chance):
    at = _place(data, chance)
    return data[:at] + data[at + chance.choice([1, 5, 30, len(data)]) :]


def _insert(data, chance):
    at = _place(data, chance)
    return data[:at] + chance.choice(_TOKENS) + data[at:]


def _repeat(data, chance):
    lines = data.splitlines(keepends=True) or [b""]
    lines.insert(_place(lines, chance), chance.choice(lines))
    return b"".join(lines)


def _swap(data, chance):
    return _replace(_WORD, data, chance.choice(_WORD.findall(data) or _TOKENS), chance)


def _revalue(data, chance):
    return _replace(_VALUE, data, chance.choice(_TOKENS), chance)


def _replace(pattern, data, new, chance):
    start, end = chance.choice([match.span() for match in pattern.finditer(data)] or [(0, 0)])
    return data[:start] + new + data[end:]
