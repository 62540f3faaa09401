"""Reading a text file however it was saved, and writing one without risk to the old copy."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import os
import secrets
import shutil
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from xmpy.model.errors import InputError, InputWarning

PathLike = str | os.PathLike[str]

# The most that a file may hold once decompressed: some 35 million nonzeros in MPS form.
MAX_BYTES = 2**30
_CHUNK, _PIECE = 2**22, 2**15

_BY_MAGIC: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
COMPRESSORS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _read_bytes(path: PathLike, max_bytes: int) -> bytes:
    content = io.BytesIO()
    try:
        with open(path, "rb") as file:
            head = file.peek(6)
            opener = next((o for magic, o in _BY_MAGIC.items() if head.startswith(magic)), None)
            stream = opener(file) if opener else file
            while chunk := stream.read(_CHUNK):
                if content.tell() + len(chunk) > max_bytes:
                    raise InputError(f"{path}: holds more than the limit of {max_bytes:,} bytes")
                content.write(chunk)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"damaged or cut short ({error})"
        raise InputError(f"{path}: {cause}") from None
    return content.getvalue()


def _encoding(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:200]
    if 4 * head.count(0) > len(head):  # UTF-16 without a mark: every other byte is zero
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return "utf-8"


def read_text(path: PathLike, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> str:
    """The text of a plain or compressed file, with each line ending in a line feed alone."""
    content = _read_bytes(path, max_bytes)
    name = encoding or _encoding(content)
    try:
        text = content.decode(name)
    except LookupError:
        raise InputError(f"unknown encoding {name!r}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if encoding or name != "utf-8":
            raise InputError(f"{path}, line {line}: not valid {name} text") from None
        message = f"{path}, line {line}: not UTF-8, so read as Windows-1252"
        warnings.warn(message, InputWarning, stacklevel=3)
        text = codecs.charmap_decode(content, "strict", _windows_table())[0]
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def _windows_table() -> str:
    """Windows-1252 with its five gaps filled from Latin-1, so that distinct names stay distinct."""
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))


def pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE)
        end = len(text) - text.endswith("\n") if end < 0 else end
        yield text[start:end]
        start = end + 1


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, without holding all of them at once."""
    return enumerate((line for piece in pieces(text) for line in piece.split("\n")), 1)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[IO[str]]:
    """A text file that takes the place of `path` only once it is whole.

    It is compressed if the name ends in .gz, .bz2 or .xz.
    """
    target = Path(os.path.realpath(path))
    opener = COMPRESSORS.get(Path(path).suffix.lower(), open)
    special = os.path.exists(path) and not os.path.isfile(path)  # a pipe, say
    draft = Path(path) if special else target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with opener(draft, "wt", encoding="utf-8", newline="") as file:
            yield file
        if not special:
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if not special:
            with contextlib.suppress(OSError):
                draft.unlink()
