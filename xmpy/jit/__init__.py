"""All that touches Numba's internals: `@jit`, `@struct`, their plain twins, and the cache."""

import contextlib
import importlib.metadata

# The first and the last release of Numba that is tested. pyproject.toml says the same.
OLDEST_NUMBA, NEWEST_NUMBA = (0, 63), (0, 68)


def require_tested_numba(version: str) -> None:
    if not OLDEST_NUMBA <= tuple(map(int, version.split(".")[:2])) <= NEWEST_NUMBA:
        wanted = "numba>={}.{},<{}.{}".format(*OLDEST_NUMBA, NEWEST_NUMBA[0], NEWEST_NUMBA[1] + 1)
        raise ImportError(
            f"xmpy uses Numba's internals, and is not tested with Numba {version}, which could "
            f"miscompute in silence: install '{wanted}', or a newer xmpy"
        )


# Before any module here imports a private part that may be gone.
with contextlib.suppress(importlib.metadata.PackageNotFoundError):
    require_tested_numba(importlib.metadata.version("numba"))
