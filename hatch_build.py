"""Builds a wheel whose only name in site-packages is `damrisk`.

Installed under their own names, `engine` and the rest would lose to a user's `engine.py`. So the
wheel holds them as `damrisk.engine` and so on, with their imports rewritten to match. Line numbers
stay as they are. An editable install runs the checkout as it is.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NESTED = ("engine", "graphstore", "loaders", "dashboard")
FOLDERS = {"damrisk": "damrisk"} | {name: f"damrisk/{name}" for name in (*NESTED, "examples")}
"""Each folder that is installed, and its place in the wheel."""
LAZY_EXPORTS = "damrisk/__init__.py"
"""The one file that may name a nested module in a string."""

_TAKE_A_MODULE_NAME = {"__import__", "files", "find_spec", "get_data", "import_module", "modules"}


class NestingHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._rewritten = TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        for name in NESTED:
            if (root / "damrisk" / name).exists() or (root / "damrisk" / f"{name}.py").exists():
                raise ValueError(f"Rename damrisk/{name}: the wheel needs that name for {name}/.")
        for folder, place in FOLDERS.items():
            for file in sorted((root / folder).rglob("*")):
                name = file.relative_to(root).as_posix()
                if file.is_dir() or self.build_config.path_is_excluded(name):
                    continue
                data = file.read_bytes()
                copy = Path(self._rewritten.name, name)
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(nested(data, name, root) if file.suffix == ".py" else data)
                build_data["force_include"][str(copy)] = place + name.removeprefix(folder)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._rewritten.cleanup()


def nested(source: bytes, file: str, root: Path) -> bytes:
    """The source with `damrisk.` before each nested module. Raises where that cannot be done."""
    lines = source.splitlines(keepends=True)
    mentions = _mentions(ast.parse(source, file), file, root)
    # From the right, so that no insertion moves the next.
    for node, module, lead in sorted(mentions, key=lambda each: -each[0].col_offset):
        line = lines[node.lineno - 1]
        if lead is None or not line.startswith(f"{lead}{module}".encode(), node.col_offset):
            raise ValueError(
                f'{file}, line {node.lineno}: the wheel cannot rename "{module}" here. Write '
                f"`from {module} import ...`, or take the name from `__name__` or `__package__`."
            )
        at = node.col_offset + len(lead)
        lines[node.lineno - 1] = line[:at] + b"damrisk." + line[at:]
    return b"".join(lines)


def _mentions(
    tree: ast.AST, file: str, root: Path
) -> Iterator[tuple[ast.stmt | ast.expr, str, str | None]]:
    """Each node that names a nested module, that name, and the text that should lead up to it.

    The text is None for a form that is not rewritten.
    """
    for node in ast.walk(tree):
        match node:
            case ast.ImportFrom(module=str(module), level=0) if _is_nested(module):
                yield node, module, "from "
            case ast.Import(names=names):
                yield from ((node, each.name, None) for each in names if _is_nested(each.name))
            case ast.Constant(value=str(text)) if _is_nested(text) and file == LAZY_EXPORTS:
                yield node, text, '"'
            case ast.Constant(value=str(text)) if _is_dotted_name(text, root):
                yield node, text, None
            case ast.Call() | ast.Subscript() if file != LAZY_EXPORTS:
                yield from ((node, name, None) for name in _looked_up(node) if name in NESTED)


def _is_nested(module: str) -> bool:
    return module.partition(".")[0] in NESTED


def _is_dotted_name(text: str, root: Path) -> bool:
    """Such as "engine.errors" or the start of f"engine.{name}", but not "engine.py"."""
    found = re.fullmatch(r"(\w+)\.(\w*)[\w.:{}%]*", text)
    if not found or found[1] not in NESTED:
        return False
    path = root / found[1] / found[2]
    return path.is_dir() or path.with_suffix(".py").is_file()


def _looked_up(node: ast.Call | ast.Subscript) -> list[object]:
    """The constants given to `import_module(...)`, `sys.modules[...]` and their like."""
    taker, *given = ast.iter_child_nodes(node)
    if _TAKE_A_MODULE_NAME.isdisjoint(ast.unparse(taker).split(".")):
        return []
    return [x.value for each in given for x in ast.walk(each) if isinstance(x, ast.Constant)]
