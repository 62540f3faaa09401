"""MPS basis files. They list how a basis differs from all slacks with columns at lower bounds."""

import numpy as np

from xmpy.formats.draft import Malformed, shown
from xmpy.formats.mps_lines import Lines, in_either_format
from xmpy.formats.mps_writer import mps_names
from xmpy.formats.text import PathLike, read_text, replacing
from xmpy.jit.arrays import INF
from xmpy.model.basis import Basis, BasisStatus
from xmpy.model.errors import InputError
from xmpy.model.program import LinearProgram

BASIC, LOWER, UPPER, BETWEEN = BasisStatus


def write_basis(basis: Basis, lp: LinearProgram, path: PathLike) -> None:
    """Write a basis of `lp`, with the names that `write` gives the model in an MPS file."""
    if not isinstance(basis, Basis) or (len(basis.rows), len(basis.cols)) != lp.shape:
        raise InputError(f"{basis!r} is not a basis of a model of shape {lp.shape}")
    basic, nonbasic = np.flatnonzero(basis.cols == BASIC), np.flatnonzero(basis.rows != BASIC)
    if len(basic) != len(nonbasic):
        raise InputError(
            f"the basis has {len(basic)} basic columns for {len(nonbasic)} active rows"
        )
    rows, cols, _ = mps_names(lp)
    with replacing(path) as file:
        file.write(f"NAME {' '.join(lp.name.split())}".rstrip() + "\n")
        for j, i in zip(basic, nonbasic, strict=True):
            file.write(f" {'XU' if basis.rows[i] == UPPER else 'XL'} {cols[j]:8}  {rows[i]}\n")
        file.writelines(f" UL {cols[j]}\n" for j in np.flatnonzero(basis.cols == UPPER))
        file.write("ENDATA\n")


def _number(names: dict[str, int], name: str, kind: str) -> int:
    if name not in names:
        raise Malformed(f"the model has no {kind} {shown(name)}")
    return names[name]


def _parse(lines: Lines, lp: LinearProgram) -> Basis:
    safe_rows, safe_cols, _ = mps_names(lp)
    rows = {name: k for names in (lp.row_names, safe_rows) for k, name in enumerate(names)}
    cols = {name: k for names in (lp.col_names, safe_cols) for k, name in enumerate(names)}
    col_status, row_status = np.full(lp.shape[1], LOWER), np.full(lp.shape[0], BASIC)
    while lines.section != "ENDATA":
        for fields in lines:
            kind = fields[0].upper()
            if kind in ("XU", "XL") and len(fields) in (3, 4):  # a fourth field is a value
                j, i = _number(cols, fields[1], "column"), _number(rows, fields[2], "row")
                if col_status[j] == BASIC or row_status[i] != BASIC:
                    raise Malformed(f"{shown(fields[1])} or {shown(fields[2])} is paired twice")
                col_status[j], row_status[i] = BASIC, UPPER if kind == "XU" else LOWER
            elif kind in ("UL", "LL") and len(fields) >= 2:
                col_status[_number(cols, fields[1], "column")] = UPPER if kind == "UL" else LOWER
            else:
                raise lines.unexpected(
                    fields, "XU or XL, a column and a row; or UL or LL and a column"
                )
        if lines.section not in ("NAME", "ENDATA"):
            cause = (
                f"a basis has no {lines.section} section" if lines.section else "ENDATA is missing"
            )
            raise Malformed(cause)
    col_status[(col_status != BASIC) & (lp.col_lower == -INF) & (lp.col_upper == INF)] = BETWEEN
    row_status[(row_status != BASIC) & (lp.row_lower == -INF) & (lp.row_upper == INF)] = BETWEEN
    return Basis(col_status, row_status)


def read_basis(path: PathLike, lp: LinearProgram) -> Basis:
    """Read a basis of `lp` from an MPS basis file, to pass as the option `start`."""
    text = read_text(path)
    return in_either_format(str(path), text, lambda lines: _parse(lines, lp))
