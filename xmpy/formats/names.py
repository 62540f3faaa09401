"""Names that a file format can hold."""

import re
from collections.abc import Callable, Iterable, Sequence

from xmpy.formats.lp_tokens import RESERVED

LONGEST = 240  # other solvers stop at 255, and a suffix may be added


def mps_name(name: str) -> str:
    name = re.sub(r"[^!-~]", "_", name) or "_"
    keyword = name.strip("'\"").upper() in ("MARKER", "NAME", "OBJSENSE", "QSECTION", "CSECTION")
    return "_" + name if keyword or name[0] in "$*" else name


def lp_name(name: str) -> str:
    name = re.sub(
        r"[^\w!#$%&(),.?@{}|~]", "_", name.replace("[", "(").replace("]", ")"), flags=re.A
    )
    like_number = re.match(r"[\d.,]|inf|nan|$", name, re.I)
    return "_" + name if like_number or name.lower() in RESERVED else name


def safe_names(
    names: Sequence[str], mend: Callable[[str], str], taken: Iterable[str] = ()
) -> list[str]:
    """Distinct names for a format. One that is fine as it is stays as it is."""
    mended = [mend(name)[:LONGEST] for name in names]
    used = set(taken)
    fine = {new for new, old in zip(mended, names, strict=True) if new == old} - used
    result, suffix = [], 0
    for old, new in zip(names, mended, strict=True):
        name = new
        while name in used or (name in fine and name != old):
            suffix += 1
            name = f"{new}_{suffix}"
        used.add(name)
        result.append(name)
    return result


def digits(value: float) -> str:
    """The shortest text that reads back as the same bits. Infinity is 1e30."""
    return repr(value).removesuffix(".0").replace("inf", "1e30")
