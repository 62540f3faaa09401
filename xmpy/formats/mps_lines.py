"""The lines of an MPS file: comments, section heads, and the fields of free and fixed format."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from xmpy.formats.draft import Malformed, located, shown
from xmpy.formats.text import pieces
from xmpy.model.errors import InputError

T = TypeVar("T")

SECTIONS = {"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    "CSECTION": "cone constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
# A shorter file is read line by line, which needs no compiled code.
BULK_LENGTH = 2**18
_KEYWORDS = SECTIONS | UNSUPPORTED.keys()
_TAKE_A_WORD = {"OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX"}
_FIELDS = (1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)
_GAPS = (0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49)


def _fixed_fields(line: str) -> list[str]:
    for first in 14, 39:
        if line[first : first + 1] == "$":
            line = line[:first]
    if any(line[first:last].strip() for first, last in _GAPS) or line[61:72].strip():
        raise Malformed("the fields are neither separated by blanks nor in the fixed columns")
    return [field for first, last in _FIELDS if (field := line[first:last].strip())]


class Lines:
    """Iterating gives the fields of each data line, up to the head of the next section."""

    def __init__(self, text: str, fixed: bool) -> None:
        self._lines, self.fixed = self._unread(text), fixed
        # The reader may set this for a section, to be offered a piece of text and its first line's
        # number. It returns how many lines that had, or 0 to get them one by one.
        self.take_piece: Callable[[str, int], int] | None = None
        self.number = 1
        self.section = ""  # of the lines to come; "" before the first, and at the end of the file
        self.head = ""  # what follows the section's name on its line
        self.sense_comment: tuple[int, str] | None = None

    def _unread(self, text: str) -> Iterator[tuple[int, str]]:
        done = 0
        for piece in pieces(text):
            take = None if self.fixed or len(text) < BULK_LENGTH else self.take_piece
            if take and (taken := take(piece, done + 1)):
                self.number = done = done + taken
            else:
                lines = piece.split("\n")
                yield from enumerate(lines, done + 1)
                done += len(lines)

    def _opens_section(self, line: str, fields: list[str]) -> bool:
        """A keyword can also be a name, but a name never stands alone on its line."""
        word = fields[0].upper()
        if word not in _KEYWORDS:
            return False
        at_margin = not line[0].isspace()
        if len(fields) == 1 or (at_margin and fields[1] == "$"):
            return True
        if self.section in ("", "NAME", "OBJSENSE", "OBJNAME"):
            return word == "NAME" or word in _TAKE_A_WORD
        return at_margin and (word == "CSECTION" or (word in _TAKE_A_WORD and len(fields) == 2))

    def __iter__(self) -> Iterator[list[str]]:
        usual = 3 if self.section in ("COLUMNS", "RHS", "RANGES", "BOUNDS") else 99
        for number, line in self._lines:
            self.number, fields = number, line.split()
            if len(fields) < usual or line[0] != " ":
                if not fields or line[0] == "*" or fields[0][0] == "$" == line[0]:
                    if line.upper().replace(" ", "").startswith("*SENSE:"):
                        self.sense_comment = self.number, line.partition(":")[2].strip()
                    continue
                if self._opens_section(line, fields):
                    self._open(fields[0].upper(), line.strip()[len(fields[0]) :].strip())
                    return
            yield _fixed_fields(line) if self.fixed else fields
        self.section = ""

    def _open(self, word: str, rest: str) -> None:
        if word in UNSUPPORTED:
            raise Malformed(f"{UNSUPPORTED[word]} ({word}) are not part of a linear program")
        self.section, self.head, self.take_piece = word, rest, None

    def unexpected(self, fields: list[str], expected: str) -> Malformed:
        for field in fields:
            if field.replace(",", "").lstrip("+-").isdigit() and "," in field:
                return Malformed(f"{shown(field)} is not a number: write a decimal point")
        return Malformed(f"expected {expected}, found {shown(' '.join(fields))}")


def in_either_format(source: str, text: str, parse: Callable[[Lines], T]) -> T:
    """Free format is tried first. Names with blanks defeat it, and then fixed format is tried."""
    failures = []
    for fixed in False, True:
        lines = Lines(text, fixed)
        try:
            return parse(lines)
        except Malformed as error:
            failures.append((lines.number, not fixed, str(error)))
    line, _, cause = max(failures)  # the reading that got further is the one that was meant
    raise InputError(located(source, line, cause))
