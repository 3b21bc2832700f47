"""Optional dependencies."""

from importlib import import_module
from types import ModuleType


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install the extra that brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(
            f'this needs {package}: run `pip install ".[{extra}]"` in a clone of lotsizing, '
            f"or `pip install {package}`",
            name=package,
        ) from error
