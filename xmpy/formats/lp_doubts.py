"""Whether words such as buy_2030-01 and 2x4 are names, or sums and products as 3x1-x2 is.

The format says the latter, but Gurobi and PuLP write any name as it is. So when a file has such a
word, all of it is surveyed for what its writer meant. docs/formats.md gives the rules.
"""

import re
from collections import Counter
from collections.abc import Iterable

from xmpy.formats.lp_syntax import (
    COLON,
    FIRST_LABEL,
    GROUP,
    LETTER,
    NAME,
    NUMBER,
    SECTION,
    WORD,
    Code,
    pattern,
)

MIXED, NAMES, SUMS = range(3)  # what a file's doubtful words are; MIXED also until that is known

_SECTION = pattern(rf"\n[ \t]*+{SECTION}")
# The last group of a match is the first just if it is a word, and neither a label nor a number.
_WORDS = pattern(rf"\n[ \t]*+{FIRST_LABEL}{COLON}|{NUMBER}(?!-?{LETTER})|({WORD})({COLON})?")
_SURE = pattern(rf"(?!{NUMBER}){NAME}|{NUMBER}(?:[,.]\d.*|(?>(?:-{NUMBER})*))")
_TERMS = pattern(rf"(?!-|$)({NUMBER})?({NAME})?")
_COEFFICIENT = pattern(rf"{NUMBER}(?={LETTER})")
_GROUPS = pattern(GROUP)
_NO_EXPONENT = r"(?<![\d.][eE].)"
_TIGHT_SIGN = pattern(  # x+y, or x-2 y
    rf"\+(?<={LETTER}.){_NO_EXPONENT}|-(?<={LETTER}.){_NO_EXPONENT}{NUMBER} +[A-Za-z]"
)
_TIGHT_COMPARISON = pattern(rf"[<>=](?<={LETTER}.)")
_AFTER_NUMBER = pattern(rf"[\s:+-]{NUMBER} +(?={NUMBER}{LETTER})({WORD})")  # 3 2x4
_GUROBI = re.compile(r"^\\ LP format - for model browsing", re.M)
_LIKE_PULP = re.compile(r"\\\* .* \*\\\nM..imize\n")
_PULP_LABEL = re.compile(r"\n(OBJ|_C1): ")


def is_doubtful(word: bytes) -> bool:
    return not _SURE.fullmatch(word)


def without_coefficient(word: bytes) -> bytes:
    found = _COEFFICIENT.match(word)
    return word[found.end() :] if found else word


class _Habits:
    """The words of a file, and the ways of its writer."""

    def __init__(self, text: Iterable[str]) -> None:
        self.words: set[bytes] = set()
        self.placed: set[bytes] = set()  # stand where only a name can
        self.tight = self.spaced = self._tight_comparison = False
        code, section = Code(text), ""
        for piece in code:
            piece, start = b"\n" + piece, 0
            for head in _SECTION.finditer(piece):
                self._note(piece[start : head.start()], section)
                section, start = str(head.lastgroup), head.end()
            self._note(piece[start:], section)
        self.tight |= self._tight_comparison and not self.spaced
        self.gurobi = bool(_GUROBI.search(code.opening))
        self.like_pulp = bool(_LIKE_PULP.match(code.opening))
        self.pulp = self.like_pulp and bool(_PULP_LABEL.search(code.opening))

    def _note(self, part: bytes, section: str) -> None:
        words = {match[1] for match in _WORDS.finditer(part) if match.lastindex == 1}
        self.words |= words
        if section in ("bounds", "general", "binary"):
            self.placed |= words
            return
        self.spaced = self.spaced or b" + " in part or b" - " in part
        if not self.tight:
            bare = _GROUPS.sub(b"_", part)
            self.placed.update(_AFTER_NUMBER.findall(part))
            self.tight = bool(_TIGHT_SIGN.search(bare))
            self._tight_comparison |= not self.spaced and bool(_TIGHT_COMPARISON.search(bare))


class Survey:
    """`names` has the doubtful words that are names, and `guessed` those that may be misread."""

    def __init__(self, text: Iterable[str]) -> None:
        self._habits = habits = _Habits(text)
        doubtful = set(filter(is_doubtful, habits.words))
        self._spellings = Counter(map(without_coefficient, habits.words))  # x, 2x and 3x make three
        products = {word for word in doubtful if _COEFFICIENT.match(word)}
        self._proven = set(filter(self._is_proven, doubtful))
        self._odd_names = bool(self._proven)
        habits.tight = habits.tight or any(map(self._is_plain_product, products - self._proven))
        self.names: set[bytes] = set()
        self.guessed: set[bytes] = set()
        self._judge(doubtful)
        rests = set(filter(is_doubtful, map(without_coefficient, products - self.names)))
        self._judge(rests - doubtful)
        self.style = SUMS if not self.names else NAMES if self.names == doubtful else MIXED

    def _judge(self, words: set[bytes]) -> None:
        for word in words:
            is_name, sure = self._verdict(word)
            self.names.update([word] * is_name)
            self.guessed.update([word] * (not sure))

    def _known_parts(self, word: bytes) -> list[bool]:
        """For each name that the word would have as a sum, whether it is found elsewhere."""
        terms = _TERMS.findall(word)
        return [self._spellings[name] > (len(terms) == 1) for _, name in terms if name]

    def _is_plain_product(self, word: bytes) -> bool:
        """Such as 3x1-x2, or 3x where x has other coefficients too."""
        return is_doubtful(without_coefficient(word)) or all(self._known_parts(word))

    def _is_proven(self, word: bytes) -> bool:
        if word in self._habits.placed:
            return self._habits.like_pulp or not all(self._known_parts(word))
        if b"-0" not in word or _COEFFICIENT.match(word):
            return False
        numbers = [number for number, _ in _TERMS.findall(word)[1:]]
        return any(n[:1] == b"0" and n[1:2].isdigit() for n in numbers)  # no one subtracts 01

    def _verdict(self, word: bytes) -> tuple[bool, bool]:
        """Whether the word is a name, and whether that is sure."""
        habits, rest = self._habits, without_coefficient(word)
        if rest != word and not is_doubtful(rest):  # 2x4
            if word in self._proven or habits.gurobi or habits.pulp:
                return word in habits.placed or rest not in habits.words, rest not in habits.words
            is_name = self._odd_names and not habits.tight
            return is_name, not (is_name or habits.like_pulp) or rest in habits.words
        known = self._known_parts(word)
        if habits.gurobi:
            return True, word in habits.placed or not all(known)
        if word in self._proven:
            return True, word in habits.placed or not any(known)
        if rest != word:  # what follows the coefficient is judged for itself
            return False, True
        if habits.tight:
            dated = self._is_proven(word)
            return dated, dated or all(known) or not self._odd_names
        if all(known):  # but x-1 among x + y may well be a name
            return False, not self._odd_names and (len(known) > 1 or not habits.spaced)
        return self._odd_names or (habits.spaced and not any(known)), self._odd_names


def first_place(text: Iterable[str], words: set[bytes]) -> tuple[int, bytes]:
    """The line on which one of these words first stands, and the word."""
    line = 0
    for piece in Code(text):
        for match in _WORDS.finditer(b"\n" + piece):
            if match.lastindex == 1:
                for word in match[1], without_coefficient(match[1]):
                    if word in words:
                        return line + piece.count(b"\n", 0, match.start(1) - 1) + 1, word
        line += piece.count(b"\n")
    return line, min(words)
