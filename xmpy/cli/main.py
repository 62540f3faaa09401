"""The entry point: run a command, and turn what goes wrong into one message."""

import importlib
import io
import sys
import warnings
from typing import Any

from xmpy.cli.arguments import parse
from xmpy.cli.outputs import Outputs, complain
from xmpy.model.errors import InputError


def _show_warning(message: Any, *where: Any, **more: Any) -> None:
    print(f"xmpy: warning: {message}", file=sys.stderr)


def _run(argv: list[str] | None, outputs: Outputs) -> int:
    args = parse(argv)
    if args.command in ("solve", "compare"):
        module = importlib.import_module(f"xmpy.cli.{args.command}")
        return int(getattr(module, f"run_{args.command}")(args, outputs))
    return int(getattr(importlib.import_module("xmpy.cli.tools"), f"run_{args.command}")(args))


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with Outputs() as outputs, warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            outputs.note(_run(argv, outputs))
        except (InputError, KeyboardInterrupt, MemoryError) as error:
            outputs.note(complain(error))
    return outputs.status
