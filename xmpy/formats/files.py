"""Reading models, in the format that a file's name or content shows."""

from xmpy.formats.mps_reader import read_mps
from xmpy.model.program import LinearProgram
from xmpy.model.text import MAX_BYTES, PathLike, read_text


def read(path: PathLike, *, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> LinearProgram:
    """Read an MPS file, plain or compressed with gzip, bzip2 or xz."""
    return read_mps(read_text(path, encoding, max_bytes), str(path))
