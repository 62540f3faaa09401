"""Reading MPS files, free or fixed. docs/formats.md gives the rules where dialects differ."""

import itertools
from array import array
from collections.abc import Container
from decimal import Decimal
from typing import Any

import numpy as np

from xmpy.formats import mps_bulk as bulk
from xmpy.formats.draft import EXACT, OBJECTIVE, Draft, Malformed, coefficient, number, plain, shown
from xmpy.formats.mps_lines import Lines, in_either_format
from xmpy.jit.arrays import INF
from xmpy.model.program import LinearProgram

DROPPED = -2  # in place of the number of an N row that is not the objective
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSES |= {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_VALUE = None  # the bound is the number on the line
_BOUND_TYPES: dict[str, dict[str, float | None]] = {
    "LO": {"lower": _VALUE},
    "LI": {"lower": _VALUE},
    "UP": {"upper": _VALUE},
    "UI": {"upper": _VALUE},
    "FX": {"lower": _VALUE, "upper": _VALUE},
    "FR": {"lower": -INF, "upper": INF},
    "MI": {"lower": -INF},
    "PL": {"upper": INF},
    "BV": {"lower": 0.0, "upper": 1.0},
}

# A named set of right-hand sides, ranges or bounds: its first line, and its values by key.
Sets = dict[str, tuple[int, dict[Any, Any]]]


def _without_comment(fields: list[str], names: Container[str], first: int = 1) -> list[str]:
    """A field that starts with $ and is no name starts a comment."""
    for k in range(first, len(fields)):
        if fields[k][0] == "$" and fields[k] not in names:
            return fields[:k]
    return fields


class _Reader:
    def __init__(self, lines: Lines, source: str) -> None:
        self.lines, self.draft = lines, Draft(source)
        self.rows: dict[str, int] = {}
        self.row_types: list[str] = []
        self.objective_name = ""
        self.has_objective = self.has_sense = self.integer = False
        self.entry_line = array("i")
        self.scanner: Any = None
        self.negative_upper: dict[int, tuple[int, str]] = {}
        self.sets: dict[str, Sets] = {"RHS": {}, "RANGES": {}, "BOUNDS": {}}

    def read(self) -> LinearProgram:
        for fields in self.lines:
            raise self.lines.unexpected(fields, "an MPS section such as NAME or ROWS")
        while self.lines.section != "ENDATA":
            if not self.lines.section:
                raise Malformed("the file ends without ENDATA: it may be cut short")
            getattr(self, "_read_" + self.lines.section.lower())()
        self.lines.fixed = False
        for _ in self.lines:  # a quadratic part may follow as a second file would
            pass
        while self.lines.section:
            for _ in self.lines:
                pass
        return self._finish()

    def _read_name(self) -> None:
        self.draft.name = " ".join(self.lines.head.split())
        for fields in self.lines:
            raise self.lines.unexpected(fields, "a section such as ROWS")

    def _words(self) -> list[str]:
        fixed, self.lines.fixed = self.lines.fixed, False
        words = _without_comment(self.lines.head.split(), (), 0)
        for fields in self.lines:
            words += _without_comment(fields, ())
        self.lines.fixed = fixed
        return words

    def _read_objsense(self) -> None:
        line, word = self.lines.number, " ".join(self._words())
        if word.upper() not in _SENSES:
            self.lines.number = line
            raise Malformed(f"OBJSENSE must be MAX or MIN, not {shown(word)}")
        self.draft.maximize, self.has_sense = _SENSES[word.upper()], True

    def _read_objname(self) -> None:
        if self.rows:
            raise Malformed("OBJNAME must come before ROWS")
        self.objective_name = " ".join(self._words())

    def _take_rows(self, piece: str, line: int) -> int:
        kinds, names = bulk.plain_rows(piece, self.rows) or ([], [])
        self.rows.update(zip(names, itertools.count(len(self.row_types))))
        self.row_types += kinds
        self.draft.row_names += names
        return len(names)

    def _read_rows(self) -> None:
        self.lines.take_piece = self._take_rows
        for fields in self.lines:
            kind = fields[0].upper()
            if len(_without_comment(fields, (), 2)) != 2 or kind not in ("N", "L", "G", "E"):
                raise self.lines.unexpected(fields, "a row type (N, L, G or E) and a name")
            name = fields[1]
            if name in self.rows:
                raise Malformed(f"row {shown(name)} is defined twice")
            if kind != "N":
                self.rows[name] = len(self.row_types)
                self.row_types.append(kind)
                self.draft.row_names.append(name)
            elif not self.has_objective and self.objective_name in ("", name):
                self.rows[name], self.has_objective = OBJECTIVE, True
            else:
                self.rows[name] = DROPPED
        if self.objective_name and not self.has_objective:
            raise Malformed(f"OBJNAME {shown(self.objective_name)} is not among the N rows")

    def _row(self, name: str) -> int:
        if name not in self.rows:
            raise Malformed(f"row {shown(name)} is not in the ROWS section")
        return self.rows[name]

    def _is_integer_marker(self, fields: list[str]) -> bool:
        word = fields[-1].strip("'\"").upper()
        if word not in ("INTORG", "INTEND"):
            raise Malformed(f"marker {shown(word)} is not supported; SOS sets are not linear")
        return word == "INTORG"

    def _pairs(self, piece: str) -> Any:
        from xmpy.formats.mps_scan import Scanner  # only a large file is worth loading Numba for
        from xmpy.jit.mode import ALWAYS_PLAIN

        if ALWAYS_PLAIN:  # the scan would be slower than reading line by line
            return None
        if not self.scanner or len(self.scanner.numbers) != len(self.rows):
            self.scanner = Scanner(self.rows)
        return self.scanner.pairs(piece)

    def _take_columns(self, piece: str, line: int) -> int:
        if not (pairs := self._pairs(piece)):
            return 0
        draft, cols, kept = self.draft, self.draft.cols, pairs.row != DROPPED
        numbers = [cols.setdefault(name, len(cols)) for name in pairs.names]
        draft.integer.update(numbers if self.integer else ())
        draft.entry_col.frombytes(
            np.repeat(np.array(numbers, np.int32), pairs.lengths)[kept].tobytes()
        )
        draft.entry_row.frombytes(pairs.row[kept].tobytes())
        draft.entry_value.frombytes(pairs.value[kept].tobytes())
        self.entry_line.frombytes((pairs.line[kept] + line).astype(np.int32).tobytes())
        return int(pairs.line[-1]) + 1

    def _read_columns(self) -> None:
        lines, draft, name = self.lines, self.draft, ""
        lines.take_piece = self._take_columns
        for line in lines:
            fields = _without_comment(line, self.rows)
            if (
                len(fields) > 2
                and fields[-2].strip("'\"").upper() == "MARKER"
                and fields[-2] not in self.rows
            ):
                self.integer = self._is_integer_marker(fields)
                continue
            if lines.fixed and len(fields) in (2, 4) and name:
                fields = [name, *fields]  # a blank name continues the column
            if len(fields) not in (3, 5):
                raise lines.unexpected(fields, "a column, then one or two rows with values")
            name = fields[0]
            col = draft.cols.setdefault(name, len(draft.cols))
            if self.integer:
                draft.integer.add(col)
            for k in range(1, len(fields), 2):
                row, value = self._row(fields[k]), coefficient(fields[k + 1])
                if row != DROPPED:
                    draft.entry_row.append(row)
                    draft.entry_col.append(col)
                    draft.entry_value.append(value)
                    self.entry_line.append(lines.number)

    def _store_many(self, set_names: list[str], keys: Any, values: Any) -> bool:
        """Only new entries of one set that has been begun."""
        begun = self.sets[self.lines.section].get(set_names[0])
        new = dict(zip(keys.tolist(), values.tolist(), strict=True))
        if (
            len(set(set_names)) > 1
            or not begun
            or len(new) < len(keys)
            or not begun[1].keys().isdisjoint(new)
        ):
            return False
        begun[1].update(new)
        return True

    def _take_sides(self, piece: str, line: int) -> int:
        pairs = self._pairs(piece)
        taken = (
            pairs and pairs.row.min() >= 0 and self._store_many(pairs.names, pairs.row, pairs.value)
        )
        return int(pairs.line[-1]) + 1 if taken else 0

    def _take_bounds(self, piece: str, line: int) -> int:
        found = bulk.plain_bounds(piece, self.draft.cols)
        return len(found[0]) if found and self._store_many(*found) else 0

    def _store(self, section: str, set_name: str, key: Any, value: Any, name: str) -> None:
        if set_name not in self.sets[section]:
            self.sets[section][set_name] = self.lines.number, {}
        values = self.sets[section][set_name][1]
        if key not in values or (section == "BOUNDS" and abs(values[key]) == INF):
            values[key] = value
        else:
            text = f"{section} gives {shown(name)} a second value; the first stands"
            self.draft.warn(section, self.lines.number, text)

    def _read_rhs(self) -> None:
        section = self.lines.section
        self.lines.take_piece = self._take_sides if section == "RHS" else None
        for line in self.lines:
            fields = _without_comment(line, self.rows)
            if not 2 <= len(fields) <= 5:
                raise self.lines.unexpected(line, "a set name, then one or two rows with values")
            set_name = fields.pop(0) if len(fields) % 2 else ""
            for name, token in zip(fields[::2], fields[1::2], strict=True):
                row = self._row(name)
                value = coefficient(token) if row == OBJECTIVE else number(token)
                if row >= 0 and section == "RHS" and abs(value) == INF:
                    if self.row_types[row] != ("L" if value > 0 else "G"):
                        raise Malformed(f"row {shown(name)} cannot have the bound {value}")
                if row != DROPPED:
                    exact = section == "RANGES" and 0 < abs(value) < INF
                    self._store(
                        section, set_name, row, Decimal(plain(token)) if exact else value, name
                    )

    _read_ranges = _read_rhs

    def _bound_fields(self, line: list[str], valued: bool) -> tuple[str, str, str]:
        """The set, column and value. The set's name may be missing, and so may a needless value."""
        fields, cols = _without_comment(line, self.draft.cols)[1:], self.draft.cols
        if len(fields) == 3:
            return fields[0], fields[1], fields[2]
        if len(fields) == 2 and (valued or (fields[1] not in cols and fields[0] in cols)):
            if fields[0] in cols or fields[1] not in cols:
                return "", fields[0], fields[1]
        elif len(fields) in (1, 2) and not valued:
            return fields[0] if len(fields) == 2 else "", fields[-1], "0"
        raise self.lines.unexpected(line, "a bound type, a set name, a column and a value")

    def _read_bounds(self) -> None:
        self.lines.take_piece = self._take_bounds
        for line in self.lines:
            kind = line[0].upper()
            if kind in ("SC", "SI"):
                raise Malformed("semicontinuous columns are not part of a linear program")
            if kind not in _BOUND_TYPES:
                raise self.lines.unexpected(line, f"a bound type ({', '.join(_BOUND_TYPES)})")
            sides = _BOUND_TYPES[kind]
            set_name, name, token = self._bound_fields(line, _VALUE in sides.values())
            if name not in self.draft.cols:
                raise Malformed(f"column {shown(name)} is not in the COLUMNS section")
            col, given = self.draft.cols[name], number(token)
            for side, value in sides.items():
                value = given if value is _VALUE else value
                if value == (INF if side == "lower" else -INF):
                    raise Malformed(f"column {shown(name)} cannot have the {side} bound {value}")
                self._store("BOUNDS", set_name, 2 * col + (side == "upper"), value, name)
                if side == "upper" and value < 0:
                    self.negative_upper[col] = self.lines.number, name
            if kind in ("LI", "UI", "BV"):
                self.draft.integer.add(col)

    def _merged(self, section: str) -> dict[Any, Any]:
        """A later set that repeats an earlier one's entries is an alternative, and is left out."""
        merged: dict[Any, Any] = {}
        for name, (line, values) in self.sets[section].items():
            if merged.keys().isdisjoint(values):
                merged = merged | values if merged else values
            else:
                text = f"{section} set {shown(name)} is an alternative to an earlier one; ignored"
                self.draft.warn("set", line, text)
        return merged

    def _set_row_bounds(self) -> None:
        draft, sides, ranges = self.draft, self._merged("RHS"), self._merged("RANGES")
        draft.offset = 0.0 - sides.pop(OBJECTIVE, 0.0)
        kinds, side = np.array(self.row_types, "U1"), np.zeros(len(self.row_types))
        side[list(sides)] = list(sides.values())
        draft.row_lower.frombytes(np.where(kinds == "L", -INF, side).tobytes())
        draft.row_upper.frombytes(np.where(kinds == "G", INF, side).tobytes())
        for row, width in ranges.items():
            if row != OBJECTIVE and abs(side[row]) < INF:
                upward = kinds[row] == "G" or (kinds[row] == "E" and width > 0)
                size = Decimal(width).copy_abs()  # summed in decimal, so that 0.9 - 1.6 is -0.7
                other = EXACT.add(
                    Decimal(repr(float(side[row]))), size if upward else size.copy_negate()
                )
                (draft.row_upper if upward else draft.row_lower)[row] = float(other)

    def _set_col_bounds(self) -> None:
        draft = self.draft
        bounds = self._merged("BOUNDS").items()
        draft.col_lower = {key >> 1: value for key, value in bounds if not key & 1}
        draft.col_upper = {key >> 1: value for key, value in bounds if key & 1}
        for col, (line, name) in self.negative_upper.items():
            if col not in draft.col_lower and draft.col_upper.get(col, 0.0) < 0:
                draft.col_lower[col] = -INF
                text = f"{shown(name)} has a negative upper bound, so its lower bound is -inf"
                draft.warn("negative", line, text)
        for col in draft.integer - draft.col_lower.keys() - draft.col_upper.keys():
            draft.col_upper[col] = 1.0

    def _finish(self) -> LinearProgram:
        draft = self.draft
        self._set_row_bounds()
        self._set_col_bounds()
        if self.lines.sense_comment and not self.has_sense:
            line, word = self.lines.sense_comment
            if _SENSES.get(word.upper()):
                draft.maximize = True
                draft.warn("sense", line, f"maximising, as the comment *SENSE:{word} asks")
        order, repeats = draft.sorted_entries()
        names = list(draft.cols) if len(repeats) else []
        for entry in np.sort(order[repeats]):
            text = f"column {shown(names[draft.entry_col[entry]])} repeats a row; the first stands"
            draft.warn("entry", self.entry_line[entry], text)
        return draft.finish(np.delete(order, repeats))


def read_mps(text: str, source: str) -> LinearProgram:
    return in_either_format(source, text, lambda lines: _Reader(lines, source).read())
