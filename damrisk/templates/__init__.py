"""Files for a new user to start from."""

from collections.abc import Mapping
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

from engine.errors import DamriskError


def starter_model() -> str:
    """The text of a commented model of a fictional dam."""
    return (files(__name__) / "starter.yaml").read_text(encoding="utf-8")


def tutorial_files() -> dict[str, bytes]:
    """The contents of `examples/`, which is inside an installed damrisk and beside a checkout's."""
    package = Path(__file__).parents[1]
    folder = (
        package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    )
    return {file.name: file.read_bytes() for file in sorted(folder.glob("*.csv"))}


def write_new(contents: Mapping[Path, bytes]) -> None:
    """Write all of these files, or none. No file is replaced."""
    with ExitStack() as undo:
        for file, data in contents.items():
            try:
                with file.open("xb") as stream:
                    undo.callback(file.unlink)
                    stream.write(data)
            except FileExistsError:
                raise DamriskError(
                    f'"{file}" exists already, so nothing was written. Give another name.'
                ) from None
        undo.pop_all()
