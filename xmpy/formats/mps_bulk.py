"""Taking in many regular lines of ROWS or BOUNDS at once, which is far faster than one by one.

Each function returns None at anything unusual, such as a comment, a repeat or an error. The reader
then goes through those lines itself, and it alone has the rules.
"""

from typing import Any

import numpy as np

from xmpy.model.inputs import HUGE

_END = "\0"


def _fields(piece: str, width: int) -> list[list[str]] | None:
    """The lines' first fields, second fields and so on, if each is a data line with so many."""
    joined = piece.replace("\n ", f" {_END} ")
    if piece[:1] != " " or "\n" in joined or _END in piece:
        return None
    words = [*joined.split(), _END]
    lines, rest = divmod(len(words), width + 1)
    regular = rest == 0 and words[width :: width + 1].count(_END) == lines == joined.count(_END) + 1
    return [words[k :: width + 1] for k in range(width)] if regular else None


def plain_numbers(words: list[str]) -> Any:
    try:
        values = np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return None
    return values if np.abs(values).max(initial=0) < HUGE and "_" not in "".join(words) else None


def plain_rows(piece: str, known: dict[str, int]) -> list[list[str]] | None:
    """The types and names of new L, G and E rows."""
    if not (fields := _fields(piece, 2)):
        return None
    kinds, names = fields
    new = len(set(names)) == len(names) and known.keys().isdisjoint(names)
    return fields if new and set(kinds) <= {"L", "G", "E"} else None


def plain_bounds(piece: str, cols: dict[str, int]) -> tuple[list[str], Any, Any] | None:
    """Of LO, FX and UP bounds that are not negative: each line's set, then keys and values.

    A key is twice the column, plus 1 for its upper bound.
    """
    if not (fields := _fields(piece, 4)) or not set(fields[0]) <= {"LO", "UP", "FX"}:
        return None
    kinds, values = np.array(fields[0]), plain_numbers(fields[3])
    keys = 2 * np.array([cols.get(name, -1) for name in fields[2]])
    lower, upper = kinds != "UP", kinds != "LO"
    if values is None or keys.min() < 0 or (values[upper] < 0).any():
        return None
    return (
        fields[1],
        np.append(keys[lower], keys[upper] + 1),
        np.append(values[lower], values[upper]),
    )
