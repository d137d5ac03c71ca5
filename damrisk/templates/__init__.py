"""Files for a new user to start from."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from damrisk.files import write_whole
from engine.errors import DamriskError


def starter_model() -> str:
    """The text of a commented model of a fictional dam."""
    return (files(__name__) / "starter.yaml").read_text(encoding="utf-8")


def tracking_files() -> dict[str, bytes]:
    """An example scale, and fictional dams' register in its categories, actions and reviews."""
    names = ("scale.yaml", "sqra.csv", "actions.csv", "reviews.csv")
    return {name: (files(__name__) / "tracking" / name).read_bytes() for name in names}


def example_scale() -> bytes:
    """A commented scale file, which says that it is only an example."""
    return tracking_files()["scale.yaml"]


def tutorial_files() -> dict[str, bytes]:
    """The contents of `examples/`, which is inside an installed damrisk and beside a checkout's."""
    package = Path(__file__).parents[1]
    folder = (
        package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    )
    return {file.name: file.read_bytes() for file in sorted(folder.glob("*.csv"))}


def write_new(contents: Mapping[Path, bytes], *, make_folders: bool = False) -> None:
    """Write all of these files, or none. No file is replaced."""
    for file in contents:
        if file.exists() or file.is_symlink():
            raise DamriskError(
                f'"{file}" exists already, so nothing was written. Give another name.'
            )
    write_whole(contents, make_folders=make_folders)
