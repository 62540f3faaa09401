"""A model while it is being read, and what the readers have in common."""

import decimal
import functools
import re
import warnings
from array import array

import numpy as np

from xmpy.jit.arrays import INF
from xmpy.model.errors import InputError, InputWarning
from xmpy.model.inputs import HUGE, Columns
from xmpy.model.program import LinearProgram

OBJECTIVE = -1  # in place of a row's number
EXACT = decimal.Context(prec=40)  # for sums that must be rounded only once, to a float
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+([eEdD][-+]?\d+)?")


class Malformed(Exception):
    """What is wrong with the line being read. The reader adds the file and line."""


def shown(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def located(source: str, line: int, cause: object) -> str:
    return f"{source}, line {line}: {cause}"


def plain(token: str) -> str:
    return token.replace("D", "e").replace("d", "e").replace("\u2212", "-")


def number(token: str) -> float:
    """A number as files write it, Fortran's D exponent included. From 1e20 on it is infinite."""
    try:
        value = float(plain(token))
    except ValueError:
        value = np.nan
    if value != value or "_" in token:
        hint = ": write a decimal point, not a comma" if _DECIMAL_COMMA.fullmatch(token) else ""
        raise Malformed(f"{shown(token)} is not a number{hint}")
    return value if abs(value) < HUGE else value * INF


@functools.lru_cache(maxsize=4096)
def coefficient(token: str) -> float:
    value = number(token)
    if abs(value) == INF:
        raise Malformed(f"the coefficient {shown(token)} is infinite (1e20 or more)")
    return value


class Draft:
    """Rows, columns and entries in the order in which the file gives them."""

    def __init__(self, source: str) -> None:
        self.source, self.name = source, ""
        self.maximize, self.offset = False, 0.0
        self.row_names: list[str] = []
        self.row_lower, self.row_upper = array("d"), array("d")
        self.cols: dict[str, int] = {}
        self.col_lower: dict[int, float] = {}
        self.col_upper: dict[int, float] = {}
        self.integer: set[int] = set()
        self.entry_row, self.entry_col, self.entry_value = array("i"), array("i"), array("d")
        self._warnings: dict[str, tuple[int, str, int]] = {}

    def warn(self, kind: str, line: int, text: str) -> None:
        """Note a warning. Each kind is given once, and only if the whole file can be read."""
        first_line, first_text, count = self._warnings.get(kind, (line, text, 0))
        self._warnings[kind] = first_line, first_text, count + 1

    def sorted_entries(self) -> tuple[np.ndarray, np.ndarray]:
        """The order that sorts the entries by column and row, and which then repeat the last."""
        key = np.array(self.entry_col, np.int64)
        key *= len(self.row_names) + 1
        key += np.frombuffer(self.entry_row, np.int32)
        order = np.argsort(key, kind="stable")
        key = key[order]
        return order, np.flatnonzero(key[1:] == key[:-1]) + 1

    def finish(self, order: np.ndarray) -> LinearProgram:
        """The model of the entries in `order`, which has them sorted and none twice."""
        count = len(self.cols)
        row = np.frombuffer(self.entry_row, np.int32)[order]
        col = np.frombuffer(self.entry_col, np.int32)[order]
        value = np.frombuffer(self.entry_value)[order]
        cost, lower, upper = np.zeros(count), np.zeros(count), np.full(count, INF)
        in_objective = np.flatnonzero(row == OBJECTIVE)
        cost[col[in_objective]] = value[in_objective]
        lower[list(self.col_lower)] = list(self.col_lower.values())
        upper[list(self.col_upper)] = list(self.col_upper.values())
        integer = np.zeros(count, bool)
        integer[list(self.integer)] = True
        keep = (row != OBJECTIVE) & (value != 0)
        start = np.append(0, np.bincount(col[keep], minlength=count).cumsum()).astype(np.int32)
        matrix = Columns(len(self.row_names), start, row[keep], value[keep])
        try:
            lp = LinearProgram(
                *(cost, matrix, self.row_lower, self.row_upper, lower, upper),
                *(self.offset, self.maximize),
                name=self.name,
                row_names=self.row_names,
                col_names=list(self.cols),
                integer=integer,
            )
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
        for line, text, times in self._warnings.values():
            more = f" (and {times - 1} more like it)" if times > 1 else ""
            warnings.warn(located(self.source, line, text + more), InputWarning, stacklevel=4)
        return lp
