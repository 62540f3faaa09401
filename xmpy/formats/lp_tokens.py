"""The words of a file in CPLEX LP format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xmpy.formats.draft import Malformed, shown
from xmpy.formats.text import numbered_lines

_SPELLINGS = {
    "minimize": "min|minimum|minimi[sz]e",
    "maximize": "max|maximum|maximi[sz]e",
    "rows": r"subject\s+to|such\s+that|st\.?|s\.t\.?",
    "bounds": "bounds?",
    "general": "gen|generals?|int|integers?",
    "binary": "bin|binary|binaries",
    "semi": "semi-continuous|semis?",
    "sos": "sos",
    "other": r"general\s+constraints|gencons|lazy\s+constraints|user\s+cuts|pwlobj",
    "end": "end",
}
RESERVED = frozenset(
    "min minimum minimize minimise max maximum maximize maximise subject to such that st st. s.t "
    "s.t. bound bounds gen general generals int integer integers bin binary binaries semi semis "
    "sos gencons lazy user pwlobj end free".split()
)

# A section word starts its line. Before a colon it is a label, and before a comparison a column.
_SECTION = re.compile(
    r"\s*(?:"
    + "|".join(f"(?P<{name}>{words})" for name, words in reversed(_SPELLINGS.items()))
    + r")(?=\s|$)(?!\s*[:<>=]|\s+free\s*$)",
    re.I,
)
_TOKEN = re.compile(
    r"""\s*(?:
    (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:[,.]\d+)?)
  | (?P<nonlinear><->|->|[\[*^])
  | (?P<sign>[-+\u2212])
  | (?P<compare>[<>]=?|=[<>=]?|[\u2264\u2265])
  | (?P<name>[^\s\-+\u2212<>=\u2264\u2265:*^\x00-\x1f]+)(?P<label>\s*:)?
  | (?P<stray>\S)
    )""",
    re.X,
)
_NUMBER_LABEL = re.compile(r"\s*(\d[^\s:<>=+-]*)\s*:")

# Comments by which xmpy's writer marks what the format cannot say. See docs/formats.md.
SAME_ROW, CONSTANT = "xmpy 1: the upper bound of the row above", "xmpy 1: the objective constant is"


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """A stream of tokens with one of look-ahead, `next`."""

    def __init__(self, text: str) -> None:
        self.line, self.name, self.constant_column = 1, "", ""
        self.same_row_lines: set[int] = set()
        self._stream = self._scan(text)
        self.next = self.last = Token("start", "", 0)

    def take(self) -> Token:
        self.last, self.next = self.next, next(self._stream, Token("eof", "", self.line))
        return self.last

    def expect(self, kind: str, wording: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(wording)
        return self.take()

    def unexpected(self, wording: str) -> Malformed:
        self.line = self.next.line
        if self.next.kind == "eof":
            return Malformed(f"expected {wording}, but the file ends: it may be cut short")
        if self.next.kind == "nonlinear":
            part = (
                "indicator constraints" if ">" in self.next.text else "quadratic terms and products"
            )
            return Malformed(f"{part} ({self.next.text}) are not part of a linear program")
        return Malformed(f"expected {wording}, found {shown(self.next.text)}")

    def _note_comment(self, comment: str) -> None:
        if comment.lower().startswith("problem name:"):
            self.name = comment.partition(":")[2].strip()
        elif comment == SAME_ROW:
            self.same_row_lines.add(self.line + 1)
        elif comment.startswith(CONSTANT):
            self.constant_column = comment.removeprefix(CONSTANT).strip()

    def _scan(self, text: str) -> Iterator[Token]:
        kind = ""
        for self.line, whole in numbered_lines(text):
            if "\\*" in whole:
                whole = " ".join(
                    part.partition("*\\")[2] if k else part
                    for k, part in enumerate(whole.split("\\*"))
                )
            line, _, comment = whole.partition("\\")
            self._note_comment(comment.strip())
            line, start = line.rstrip(), 0
            head = _SECTION.match(line) or _NUMBER_LABEL.match(line)
            if head and kind not in ("sign", "compare"):
                kind, start = "section" if head.lastgroup else "label", head.end()
                yield Token(kind, head.lastgroup or head[1], self.line)
            for match in _TOKEN.finditer(line, start):
                kind = str(match.lastgroup)
                word = match["name" if kind == "label" else kind]
                if kind == "name" and word.lower() in ("inf", "infinity", "nan"):
                    kind = "number"
                yield Token(kind, word, self.line)
