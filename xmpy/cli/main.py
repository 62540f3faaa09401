"""The entry point: run a command, and turn what goes wrong into one message."""

import importlib
import io
import os
import sys
import warnings
from typing import Any

from xmpy.cli.arguments import parse
from xmpy.model.errors import InputError

PROVEN, UNFINISHED, BAD_INPUT = range(3)


def complain(error: object) -> int:
    print(f"xmpy: error: {error}", file=sys.stderr)
    return BAD_INPUT


def _show_warning(message: Any, *where: Any, **more: Any) -> None:
    print(f"xmpy: warning: {message}", file=sys.stderr)


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            args = parse(argv)
            module = args.command if args.command in ("solve", "compare") else "tools"
            status = getattr(importlib.import_module(f"xmpy.cli.{module}"), f"run_{args.command}")(
                args
            )
            sys.stdout.flush()
            return int(status)
    except InputError as error:
        return complain(error)
    except (KeyboardInterrupt, MemoryError) as error:
        print(
            f"xmpy: {'out of memory' if isinstance(error, MemoryError) else 'interrupted'}",
            file=sys.stderr,
        )
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return UNFINISHED
