"""Reading CPLEX LP format. docs/formats.md gives the rules where dialects differ."""

import numpy as np

from xmpy.formats.draft import OBJECTIVE, Draft, Malformed, coefficient, located, number, shown
from xmpy.formats.lp_tokens import Tokens
from xmpy.jit.arrays import INF
from xmpy.model.errors import InputError
from xmpy.model.program import LinearProgram

_UNSUPPORTED = {
    "semi": "semicontinuous columns",
    "sos": "SOS constraints",
    "other": "general, lazy and user constraints",
}

Terms = dict[int, float]


def _direction(text: str) -> int:
    """-1 for "at most", 1 for "at least", 0 for "equals"."""
    return -1 if "<" in text or text == "\u2264" else 1 if ">" in text or text == "\u2265" else 0


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.tokens, self.draft = Tokens(text), Draft(source)
        self.labels: set[str] = set()
        self.objective: Terms = {}
        self.binary: set[int] = set()
        self.previous: Terms = {}

    def read(self) -> LinearProgram:
        tokens = self.tokens
        tokens.take()
        if tokens.next.kind != "section" or tokens.next.text not in ("minimize", "maximize"):
            raise tokens.unexpected("Minimize or Maximize")
        self.draft.maximize = tokens.take().text == "maximize"
        if tokens.next.kind == "label":
            tokens.take()
        self.objective, self.draft.offset = self._expression()
        while True:
            if tokens.next.text in ("minimize", "maximize"):
                raise tokens.unexpected("only one objective")
            section = tokens.expect("section", "a sign, a section word or End").text
            if section == "end":
                return self._finish()
            while tokens.next.kind not in ("section", "eof"):
                if section in _UNSUPPORTED:
                    tokens.line = tokens.next.line
                    raise Malformed(f"{_UNSUPPORTED[section]} are not part of a linear program")
                getattr(self, "_read_" + section)()

    def _sign(self) -> float:
        sign = 1.0
        while self.tokens.next.kind == "sign":
            sign = sign if self.tokens.take().text == "+" else -sign
        return sign

    def _number(self, finite: bool = False) -> float:
        token = self.tokens.expect("number", "a number")
        self.tokens.line = token.line
        return coefficient(token.text) if finite else number(token.text)

    def _column(self) -> int:
        name, cols = self.tokens.expect("name", "a column's name").text, self.draft.cols
        return cols.setdefault(name, len(cols))

    def _expression(self) -> tuple[Terms, float]:
        """A sum of terms, and its constant. A column that comes twice is summed."""
        tokens, constant, first = self.tokens, 0.0, True
        terms: Terms = {}
        while tokens.next.kind == "sign" or (first and tokens.next.kind in ("number", "name")):
            first, value = False, self._sign()
            if tokens.next.kind == "number":
                text = tokens.next.text
                value *= self._number()
                if tokens.next.kind != "name":
                    constant += value
                    continue
                coefficient(text)
            col = self._column()
            terms[col] = terms.get(col, 0.0) + value
        return terms, constant

    def _limits(self, sides: list[tuple[int, float]], what: str) -> dict[int, float]:
        """The lower (1) and upper (-1) limit that comparisons of the form `thing op value` set."""
        limits = {way: value for given, value in sides for way in (1, -1) if given in (0, way)}
        self.tokens.line = self.tokens.last.line
        if len(sides) == 2 and sides[0][0] * sides[1][0] != -1:
            raise Malformed(f"the two comparisons of this {what} must point the same way")
        for way, value in limits.items():
            if not way * value < INF:
                raise Malformed(f"a {what} cannot be at {'least' if way > 0 else 'most'} {value}")
        return limits

    def _read_rows(self) -> None:
        tokens, line = self.tokens, self.tokens.next.line
        label = tokens.take().text if tokens.next.kind == "label" else ""
        if not label and tokens.last.kind != "section" and tokens.last.line == line:
            raise tokens.unexpected("the end of the row; its right side must be one number")
        terms, constant = self._expression()
        way = _direction(tokens.expect("compare", "a sign or a comparison").text)
        sides = []
        if not terms:  # number op expression, and perhaps op number
            sides.append((-way, constant))
            terms, constant = self._expression()
        if not sides or (terms and tokens.next.kind == "compare"):
            way = _direction(tokens.take().text) if sides else way
            sides.append((way, self._sign() * self._number()))
        limits = self._limits([(way, value - constant) for way, value in sides], "row")
        self._add_row(label, terms, limits, line)

    def _add_row(self, label: str, terms: Terms, limits: dict[int, float], line: int) -> None:
        draft = self.draft
        if line in self.tokens.same_row_lines and terms == self.previous and draft.row_names:
            if draft.row_upper[-1] == INF and 1 not in limits:
                draft.row_upper[-1] = limits[-1]
                return
        if label in self.labels:
            draft.warn("label", line, f"the row name {shown(label)} is used twice")
        if label:
            self.labels.add(label)
        self._add_entries(len(draft.row_names), terms)
        draft.row_names.append(label)
        draft.row_lower.append(limits.get(1, -INF))
        draft.row_upper.append(limits.get(-1, INF))
        self.previous = terms

    def _add_entries(self, row: int, terms: Terms) -> None:
        terms = {col: value for col, value in terms.items() if value}
        self.draft.entry_row.extend([row] * len(terms))
        self.draft.entry_col.extend(terms)
        self.draft.entry_value.extend(terms.values())

    def _read_bounds(self) -> None:
        tokens, sides = self.tokens, []
        if tokens.next.kind != "name":
            value = self._sign() * self._number()
            sides.append((-_direction(tokens.expect("compare", "a comparison").text), value))
        col = self._column()
        if tokens.next.kind == "compare" or (not sides and tokens.next.text.lower() != "free"):
            way = _direction(tokens.expect("compare", "a comparison or the word free").text)
            sides.append((way, self._sign() * self._number()))
        elif not sides:
            tokens.take()
            sides = [(1, -INF), (-1, INF)]
        for way, value in self._limits(sides, "column").items():
            (self.draft.col_lower if way > 0 else self.draft.col_upper)[col] = value

    def _read_general(self) -> None:
        self.draft.integer.add(self._column())

    def _read_binary(self) -> None:
        self.binary.add(self._column())

    def _take_constant_column(self) -> None:
        """Undo the writer's stand-in for the objective constant, if it is still as written."""
        draft = self.draft
        col = draft.cols.get(self.tokens.constant_column)
        fixed = col is not None and draft.col_lower.get(col) == draft.col_upper.get(col) == 1.0
        if fixed and col == len(draft.cols) - 1 and col not in (*draft.entry_col, *draft.integer):
            draft.offset += self.objective.pop(col, 0.0)
            del draft.cols[self.tokens.constant_column], draft.col_lower[col], draft.col_upper[col]

    def _finish(self) -> LinearProgram:
        draft = self.draft
        if self.tokens.next.kind != "eof":
            raise self.tokens.unexpected("nothing after End")
        for col in self.binary:
            draft.col_lower[col] = max(draft.col_lower.get(col, 0.0), 0.0)
            draft.col_upper[col] = min(draft.col_upper.get(col, 1.0), 1.0)
        draft.integer |= self.binary
        self._take_constant_column()
        self._add_entries(OBJECTIVE, self.objective)
        for i in np.flatnonzero([not name for name in draft.row_names]):
            draft.row_names[i] = f"r{i}"
            while draft.row_names[i] in self.labels:
                draft.row_names[i] += "_"
        draft.name = self.tokens.name
        return draft.finish(draft.sorted_entries()[0])


def read_lp(text: str, source: str) -> LinearProgram:
    reader = _Reader(text, source)
    try:
        return reader.read()
    except Malformed as error:
        raise InputError(located(source, reader.tokens.line, error)) from None
