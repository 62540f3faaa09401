"""Finding plug-ins by name: registered ones, installed ones, and files."""

import functools
import hashlib
import importlib.util
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from xmpy.basis.plugin import Plugin
from xmpy.model.errors import InputError, unknown

P = TypeVar("P", bound=Plugin)
# Names, each with the function that imports its module.
Installed = dict[str, Callable[[], Any]]


class Catalogue(Generic[P]):
    """The plug-ins of one kind."""

    def __init__(self, kind: type[P], installed: Callable[[], Installed]) -> None:
        self.what, self.kind, self.installed = kind.what, kind, functools.cache(installed)
        self.known: dict[str, P] = {}
        self._lock = threading.RLock()

    def register(self, name: str, module: Any) -> None:
        if not isinstance(name, str) or not name.isidentifier() or name == "auto":
            raise InputError(f"{name!r} cannot name a {self.what}: use letters, digits and _")
        if name in self.installed():
            raise InputError(f"a {self.what} named {name!r} is already installed")
        self.known[name] = self.kind(name, module)

    def names(self) -> list[str]:
        return sorted({*self.installed(), *(name for name in self.known if name.isidentifier())})

    def _load_file(self, path: Path) -> P:
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"{self.what} {path}: {error.strerror}") from None
        digest = hashlib.sha256(bytes(path.resolve()) + source).hexdigest()[:16]
        key = f"xmpy-package-{digest}"  # an edited file is a new plug-in
        if key not in self.known:
            spec: Any = importlib.util.spec_from_file_location(key.replace("-", "_"), path)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            try:
                exec(compile(source, str(path), "exec"), vars(module))
            except Exception as error:
                raise InputError(f"{self.what} {path} fails to load: {error!r}") from error
            self.known[key] = self.kind(path.stem, module)
        return self.known[key]

    def find(self, name: str) -> P:
        if name in self.known:
            return self.known[name]
        with self._lock:
            if name.endswith(".py"):
                return self._load_file(Path(name))
            if name not in self.installed():
                raise unknown(self.what, name, self.names())
            try:
                module = self.installed()[name]()
            except Exception as error:
                raise InputError(f"{self.what} {name!r} fails to load: {error!r}") from error
            return self.known.setdefault(name, self.kind(name, module))
