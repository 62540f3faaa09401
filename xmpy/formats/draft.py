"""A model while it is being read."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from xmpy.formats.records import Gathered, Records, gather
from xmpy.formats.words import located
from xmpy.jit.arrays import INF
from xmpy.model.errors import InputError, InputWarning
from xmpy.model.inputs import Columns
from xmpy.model.program import LinearProgram

LOWER, UPPER = 0, 1  # the sides of a bound
UNNAMED = -1


def is_large(text: Iterable[str]) -> bool:
    return getattr(text, "large", False)


def listed(names: Any) -> list[str]:
    """The names in a table, or in a text that ends each with a line feed."""
    if isinstance(names, dict):
        return list(names)
    return str(names).split("\n")[:-1]


def latest_bounds(records: Records, count: int, lower: float) -> Any:
    """Lower and upper bounds from records of (place, side), of which the last stands."""
    place, side, value, _ = records.arrays()
    records.clear()
    bounds = np.array([[lower], [INF]]).repeat(count, axis=1)
    bounds[side, place] = value
    return bounds


class Draft:
    """Rows, columns and entries in the order in which the file gives them.

    The readers have the rules of their formats. For a large file a `scanner` takes the regular
    lines off their hands: it adds to the same tables, and stops at anything else.
    """

    def __init__(self, source: str, large: bool = False) -> None:
        self.source, self.name = source, ""
        self.maximize, self.offset = False, 0.0
        self.rows: Any = {}  # each name's number, in the order of first appearance
        self.cols: Any = {}
        self.entries, self.heads, self.integers = Records(), Records(), Records()
        self.row_bounds, self.col_bounds = Records(), Records()
        self._warnings: dict[str, tuple[int, str, int]] = {}
        self.scanner: Any = None
        if large:
            self._start_scanner()

    def _start_scanner(self) -> None:
        """Only a large file is worth loading Numba for."""
        from xmpy.formats.compiled.state import Scanner
        from xmpy.jit.mode import thread

        if not thread.plain:  # uncompiled, the scan is slower than the readers
            tables = self.entries, self.heads, self.integers, self.row_bounds, self.col_bounds
            self.scanner = Scanner(tables)
            self.rows, self.cols = self.scanner.rows, self.scanner.cols

    def column(self, name: str) -> int:
        return int(self.cols.setdefault(name, len(self.cols)))

    def warn(self, kind: str, line: int, text: str, times: int = 1) -> None:
        """Note a warning. Each kind is given once, and only if the whole file can be read."""
        first_line, first_text, count = self._warnings.get(kind, (line, text, 0))
        self._warnings[kind] = first_line, first_text, count + times

    def assemble(self, rows: int, summed: bool) -> Gathered:
        """Make the matrix, and turn `rows` and `cols` into lists of names.

        The order of the steps keeps the hash tables, the entries and the strings apart in memory.
        """
        cols, compiled, self.scanner = len(self.cols), bool(self.scanner), None
        if compiled:
            self.rows, self.cols = str(self.rows), str(self.cols)
        gathered = gather(self.entries, (rows, cols), summed, compiled)
        self.rows, self.cols = listed(self.rows), listed(self.cols)
        return gathered

    def integer_mask(self) -> Any:
        mask = np.zeros(len(self.cols), bool)
        mask[self.integers.arrays()[0]] = True
        return mask

    def finish(
        self, cost: Any, matrix: Columns, row_bounds: Any, col_bounds: Any, row_names: Sequence[str]
    ) -> LinearProgram:
        try:
            lp = LinearProgram(
                *(cost, matrix, row_bounds[LOWER], row_bounds[UPPER]),
                *(col_bounds[LOWER], col_bounds[UPPER], self.offset, self.maximize),
                name=self.name,
                row_names=row_names,
                col_names=self.cols,
                integer=self.integer_mask(),
            )
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
        for line, text, times in self._warnings.values():
            more = f" (and {times - 1} more like it)" if times > 1 else ""
            warnings.warn(located(self.source, line, text + more), InputWarning, stacklevel=8)
        return lp
