"""Making much text at once, from arrays of words and numbers."""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xmpy.model.program import LinearProgram

BLOCK = 2**14  # entries whose text is held at a time
LARGE = 30_000  # rows, columns and entries, from which on a model is printed by compiled code
NO_WORD, NO_NUMBER = 0, np.nan
_WIDEST_LINE = 700  # two names, two numbers and a comment


def digits(value: float) -> str:
    """The shortest text that reads back as the same bits. Infinity is 1e30."""
    return repr(value).removesuffix(".0").replace("inf", "1e30")


def blocks(places: Any) -> Iterator[Any]:
    """An array of places, or all places below a number, a part at a time."""
    if isinstance(places, int):
        return (np.arange(first, min(first + BLOCK, places)) for first in range(0, places, BLOCK))
    return (places[first : first + BLOCK] for first in range(0, len(places), BLOCK))


def owners(start: Any, block: Any) -> Any:
    """For each of a run of places p, the k with `start[k] <= p < start[k + 1]`."""
    first, last = start.searchsorted(block[[0, -1]].astype(start.dtype), "right") - 1
    return np.arange(first, last + 1).repeat(
        np.diff(start[first : last + 2].clip(block[0], block[-1] + 1))
    )


class Printer:
    """Holds words in ASCII, each known by a number, and prints lines of them and of floats."""

    def __init__(self, lp: LinearProgram) -> None:
        self._words, self._text, self._start = [""], bytearray(b" "), array("q", [1, 1])
        self._known = {"": NO_WORD}
        self._render: Any = None
        if lp.nonzeros + sum(lp.shape) >= LARGE:
            from xmpy.formats.compiled.printing import render  # this loads Numba
            from xmpy.jit.mode import thread

            self._render = None if thread.plain else render

    def enter(self, words: Sequence[str]) -> Any:
        """The numbers of these new words."""
        lengths = np.fromiter(map(len, words), np.int64, len(words))
        self._start.frombytes((len(self._text) + lengths.cumsum()).tobytes())
        self._text += "".join(words).encode("ascii")
        self._words += words
        return np.arange(len(self._words) - len(words), len(self._words))

    def _number(self, word: str) -> int:
        if word not in self._known:
            self._known[word] = self.enter([word])[0]
        return self._known[word]

    def pick(self, choice: Any, *words: str) -> Any:
        """One of the words for each place, or truth value, in `choice`."""
        return np.array(list(map(self._number, words))).take(choice)

    def lengths(self, words: Any) -> Any:
        start = np.frombuffer(self._start, np.int64)
        return start[words + 1] - start[words]

    def lines(self, *fields: Any) -> str:
        """The first of each field, then the second of each, and so on.

        A field is an array of floats, one of the numbers of words, or a string for every line.
        """
        count = max(len(field) for field in fields if not isinstance(field, str))
        parts = [np.full(count, self._number(f)) if isinstance(f, str) else f for f in fields]
        numeric = [part.dtype.kind == "f" for part in parts]
        if self._render and (text := self._rendered(parts, numeric)):
            return text
        columns = [
            ["" if x != x else digits(x) for x in part.tolist()]
            if is_numeric
            else [self._words[k] for k in part.tolist()]
            for part, is_numeric in zip(parts, numeric, strict=True)
        ]
        return "".join(map("".join, zip(*columns, strict=True)))

    def _rendered(self, parts: list[Any], numeric: list[bool]) -> str:
        out = np.empty(len(parts[0]) * _WIDEST_LINE, np.int8)  # what is not used costs nothing
        words = np.frombuffer(self._text, np.int8), np.frombuffer(self._start, np.int64)
        length = self._render(np.array(parts, float), np.array(numeric, np.int8), *words, out)
        return str(out[: max(length, 0)].data, "ascii")
