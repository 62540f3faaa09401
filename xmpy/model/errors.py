"""The errors and warnings that bad input causes."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A model, file or option that cannot be used. The message names the cause."""


class InputWarning(UserWarning):
    """Input that could be read in more than one way. The message says which was taken."""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest that is."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {what} {name!r}: {hint}")
