"""Imports of optional dependencies."""

from __future__ import annotations

import importlib
from types import ModuleType


class MissingExtraError(ValueError, ImportError):
    """A feature needs an optional dependency that is not installed."""


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import ``module``, or say which extra of this package provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported ({error}); "
            f"install the '{extra}' extra: pip install \".[{extra}]\" in the source folder"
        ) from error
