"""Creating and saving Matplotlib figures, without pyplot or a screen."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from ._checks import choice
from ._extras import require
from ._files import PathLike, check_writable, write_atomically

PICTURE_ENDINGS = (".png", ".svg", ".pdf", ".jpg")


def new_figure(width: float, height: float) -> Any:
    """Return an empty figure of that size in inches."""
    figures = require("matplotlib.figure", "plot", "plotting")
    return figures.Figure(figsize=(width, height), layout="constrained")


def check_picture(path: PathLike) -> None:
    """Refuse a picture that could not be written, before any work is spent on it."""
    require("matplotlib", "plot", "plotting")
    choice(Path(path).suffix.lower(), PICTURE_ENDINGS, "picture ending")
    check_writable(path)


def save_figure(figure: Any, path: PathLike) -> None:
    """Write ``figure`` atomically, in the format that the file's ending names."""
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=130)
    write_atomically(path, picture.getvalue())
