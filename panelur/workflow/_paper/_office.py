"""What the Word and Excel files share."""

import importlib
import os
from typing import IO, Any

File = str | os.PathLike[str] | IO[bytes]
FONT = "Times New Roman"


def require(module: str, package: str, what: str) -> Any:
    """Import a module of the ``office`` extra, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{what} files need {package}: run `pip install {package}`, or install panelur's "
            "office extra."
        ) from error


def target(file: File) -> str | IO[bytes]:
    """Return a path as text, with ``~`` expanded, or an open file as it is."""
    return os.path.expanduser(file) if isinstance(file, str | os.PathLike) else file
