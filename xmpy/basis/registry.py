"""Finding basis packages by name: registered ones, installed ones, and files."""

import functools
import hashlib
import importlib.metadata
import importlib.util
import sys
import threading
from pathlib import Path
from typing import Any

from xmpy.basis.binding import bind
from xmpy.basis.covering import Binding
from xmpy.model.errors import InputError, unknown

ENTRY_POINT_GROUP = "xmpy.basis_packages"
DEFAULT = "forrest_tomlin"


class Package:
    """A basis package. It is compiled, once, when its binding is first needed."""

    def __init__(self, name: str, module: Any) -> None:
        self.name, self.module = name, module
        self.gauges = tuple(getattr(module, "GAUGES", ()))
        self.counters = tuple(getattr(module, "COUNTERS", ()))
        self.summary = (module.__doc__ or "").strip().partition("\n")[0]

    @functools.cached_property
    def binding(self) -> Binding:
        with _lock:
            binding, kernels = bind(self.name, self.module)
            _machine_code.append(kernels)
        return binding


_lock = threading.RLock()
_packages: dict[str, Package] = {}
_machine_code: list[Any] = []  # kept for good, since a solver's state may point into it


@functools.cache
def _installed() -> dict[str, importlib.metadata.EntryPoint]:
    return {entry.name: entry for entry in importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)}


def register_basis(name: str, package: Any) -> None:
    """Make `package`, a module or any object with the contract's functions, known as `name`."""
    if not isinstance(name, str) or not name.isidentifier() or name == "auto":
        raise InputError(f"{name!r} cannot name a basis package: use letters, digits and _")
    if name in _installed():
        raise InputError(f"a basis package named {name!r} is already installed")
    _packages[name] = Package(name, package)


def package_names() -> list[str]:
    """The installed and registered packages, the default first."""
    names = {*_installed(), *(name for name in _packages if name.isidentifier())}
    return sorted(names, key=lambda name: (name != DEFAULT, name))


def _load_file(path: Path) -> Package:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"basis package {path}: {error.strerror}") from None
    digest = hashlib.sha256(bytes(path.resolve()) + source).hexdigest()[:16]
    key = f"xmpy-package-{digest}"  # an edited file is a new package
    if key not in _packages:
        spec: Any = importlib.util.spec_from_file_location(key.replace("-", "_"), path)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        try:
            exec(compile(source, str(path), "exec"), vars(module))
        except Exception as error:
            raise InputError(f"basis package {path} fails to load: {error!r}") from error
        _packages[key] = Package(path.stem, module)
    return _packages[key]


def find_package(name: str) -> Package:
    name = DEFAULT if name == "auto" else name
    if name in _packages:
        return _packages[name]
    with _lock:
        if name.endswith(".py"):
            return _load_file(Path(name))
        if name not in _installed():
            raise unknown("basis package", name, package_names())
        try:
            module = _installed()[name].load()
        except Exception as error:
            raise InputError(f"basis package {name!r} fails to load: {error!r}") from error
        return _packages.setdefault(name, Package(name, module))
