"""A compiled scan of the lines that make up most of a large MPS file: `name row value [row value]`.

It gives up at anything unusual, and at numbers that it cannot convert exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from xmpy.formats.mps_bulk import plain_numbers
from xmpy.jit.arrays import Flags, Floats, Ints
from xmpy.jit.kernel import jit
from xmpy.jit.machine import highest_bit
from xmpy.jit.struct import struct
from xmpy.sparse.memory import floats, ints
from xmpy.sparse.noise import scramble

BLANK, NEWLINE, PLUS, MINUS, POINT, ZERO = b" \n+-.0"
# A whole number below 2^53, times or over a power of ten up to this, is rounded only once.
EXACT_POWER = 22
UNREAD = np.inf  # the value of a number that is left to Python


@struct
class Names:
    """Name k is `text[start[k]:start[k + 1] - 1]`. The hash table holds k + 1."""

    text: Flags
    start: Ints
    table: Ints


@jit
def _slot(names: Names, text: Flags, first: int, last: int) -> int:
    """Where the table has `text[first:last]`, or would have it."""
    code = 0
    for p in range(first, last):
        code = code * 131 + text[p]
    slot = scramble(code) & (len(names.table) - 1)
    while names.table[slot] != 0:
        begin = names.start[names.table[slot] - 1]
        same = names.start[names.table[slot]] - 1 - begin == last - first
        for p in range(last - first if same else 0):
            same &= names.text[begin + p] == text[first + p]
        if same:
            break
        slot = (slot + 1) & (len(names.table) - 1)
    return slot


@jit
def new_names(text: Flags, count: int) -> Names:
    """`text` has so many names, each followed by a line feed."""
    names, k = Names(), 0
    names.text, names.start, names.table = text, ints(count + 1), ints(4 << highest_bit(count + 1))
    for p in range(len(text)):
        if text[p] == NEWLINE:
            names.start[k + 1] = p + 1
            names.table[_slot(names, text, names.start[k], p)] = k + 1
            k += 1
    return names


@jit
def _plain_number(text: Flags, first: int, last: int) -> float:
    """The value of digits with perhaps a sign and a point."""
    sign = -1.0 if text[first] == MINUS else 1.0
    whole, digits, points, divisor = 0, 0, 0, 1.0
    for p in range(first + (text[first] == MINUS or text[first] == PLUS), last):
        if text[p] == POINT:
            points += 1
        elif 0 <= text[p] - ZERO <= 9 and whole < 2**53 // 10:
            whole, digits = 10 * whole + text[p] - ZERO, digits + 1
            divisor *= 10.0 if points else 1.0
        else:
            return UNREAD
    return sign * whole / divisor if 0 < digits <= EXACT_POWER and points <= 1 else UNREAD


@jit
def scan(text: Flags, rows: Names) -> tuple[int, Ints, Floats]:
    """The number of pairs, or -1; a record of six numbers for each; and the values.

    A record has the line, the row, and where the line's name and the value start and end.
    """
    record, value, edges = ints(3 * len(text) // 2 + 6), floats(len(text) // 4 + 1), ints(12)
    p = count = line = 0
    while p < len(text):
        if text[p] != BLANK:
            return -1, record, value
        fields = 0
        while text[p] != NEWLINE:
            if text[p] == BLANK:
                p += 1
                continue
            edges[2 * fields] = p
            while text[p] > BLANK:
                p += 1
            if p == edges[2 * fields] or fields == 5:
                return -1, record, value
            edges[2 * fields + 1], fields = p, fields + 1
        if fields != 3 and fields != 5:
            return -1, record, value
        for k in range(2, 2 * fields, 4):
            out = record[6 * count :]
            out[0], out[1] = line, rows.table[_slot(rows, text, edges[k], edges[k + 1])] - 1
            out[2], out[3], out[4], out[5] = edges[0], edges[1], edges[k + 2], edges[k + 3]
            value[count] = _plain_number(text, out[4], out[5])
            if out[1] < 0:
                return -1, record, value
            count += 1
        p, line = p + 1, line + 1
    return count, record, value


@jit
def name_changes(text: Flags, record: Ints, count: int) -> Ints:
    """The pairs whose line starts with another name than that of the pair before."""
    changes, found = ints(count), 1
    for k in range(1, count):
        first, before, length = (
            record[6 * k + 2],
            record[6 * k - 4],
            record[6 * k + 3] - record[6 * k + 2],
        )
        same = record[6 * k - 3] - before == length
        for p in range(length if same else 0):
            same &= text[first + p] == text[before + p]
        changes[found] = k
        found += not same
    return changes[:found]


KERNELS = (scan, new_names, name_changes)


class Pairs(NamedTuple):
    """Each pair's line in the piece, row and value. Runs of `lengths` pairs have the `names`."""

    line: Any
    row: Any
    value: Any
    names: list[str]
    lengths: Any


def _bytes(text: str) -> Any:
    return np.frombuffer(bytearray(text + "\n", "utf-8"), np.int8)


class Scanner:
    def __init__(self, rows: dict[str, int]) -> None:
        self.numbers = np.fromiter(rows.values(), np.int32, len(rows))
        self.names = new_names(_bytes("\n".join(rows)), max(len(rows), 1))

    def pairs(self, piece: str) -> Pairs | None:
        text = _bytes(piece)
        count, record, value = scan(text, self.names)  # bytes beyond ASCII are negative, and fail
        if count <= 0:
            return None
        line, row, name_start, name_end, first, last = record[: 6 * count].reshape(-1, 6).T
        value, unread = value[:count], np.flatnonzero(value[:count] == UNREAD)
        words = [
            piece[a:b] for a, b in zip(first[unread].tolist(), last[unread].tolist(), strict=True)
        ]
        if (numbers := plain_numbers(words)) is None:
            return None
        value[unread], runs = numbers, name_changes(text, record, count)
        names = [
            piece[a:b]
            for a, b in zip(name_start[runs].tolist(), name_end[runs].tolist(), strict=True)
        ]
        return Pairs(line, self.numbers[row], value, names, np.diff(runs, append=count))
