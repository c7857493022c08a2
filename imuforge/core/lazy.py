"""Imports that wait until they are needed, so that `import imuforge` and `--help` stay quick."""

import importlib
import importlib.util
from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import Any

from imuforge.core.errors import MissingExtraError


def lazy_exports(
    package: str, names_by_module: Mapping[str, Sequence[str]]
) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """Build a package's `__all__`, `__getattr__` and `__dir__` from the names that its modules export.

    A module of another package is named in full.
    """
    homes = {
        name: module if module.startswith("imuforge.") else f"{package}.{module}"
        for module, names in names_by_module.items()
        for name in names
    }

    def find(name: str) -> Any:
        if name in homes:
            return getattr(importlib.import_module(homes[name]), name)
        if name.isidentifier() and not name.startswith("_") and importlib.util.find_spec(f"{package}.{name}"):
            return importlib.import_module(f"{package}.{name}")  # so that `imuforge.synth` needs no import of its own
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return sorted(homes), find, lambda: sorted(homes)


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which line installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{purpose} needs {module} ({error}). In the imuforge folder, run: pip install ".[{extra}]"'
        ) from error
