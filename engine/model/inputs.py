"""A model's uncertain inputs: their names, and which of them a name in the model stands for."""

from collections.abc import Container, Iterable, Iterator, Mapping

from engine.errors import KeyPath
from engine.model.dam import Dam, Table
from engine.model.places import all_sites, place_name, response_sites
from engine.model.syntax import Distribution, Expression, parse, parts
from engine.model.uses import definitions, formulas_in

INFORMED = ("parameters", "tables", "pfms")
"""The sections whose entries an investigation may inform."""
_NAMED = (*INFORMED, "consequences")
_RECORD_PARTS = ("", ".tilt", ".bend")
"""A fitted table's `record` is sampled by these inputs. The first is the level of its curve."""


def input_name(dam: Dam, path: KeyPath, ordinal: int = 1) -> str:
    """The name of a formula's distribution, or of the uncertain table at `("tables", NAME)`."""
    if len(path) == 2 and path[0] == "tables":
        return place_name(dam, path) + _RECORD_PARTS[ordinal - 1]
    return place_name(dam, path) + (f"#{ordinal}" if ordinal > 1 else "")


def table_ordinals(table: Table) -> range:
    """One for each input that a table is. The fit of a normal curve has no bend."""
    if table.fitted is None or not table.uncertain:
        return range(1, 1 + table.uncertain)
    return range(1, 3 if table.fitted.distribution in ("normal", "lognormal") else 4)


def with_record_parts(name: str, inputs: Container[str]) -> tuple[str, ...]:
    """An input; and if it is the level of a fitted table, those of `inputs` that go with it."""
    parts = (name + part for part in _RECORD_PARTS[1:] if name.startswith("tables."))
    return name, *(part for part in parts if part in inputs)


def is_record_part(name: str) -> bool:
    """Whether an input is the tilt or the bend of a fitted table."""
    section, _, rest = name.partition(".")
    return section == "tables" and rest[rest.find(".") :] in _RECORD_PARTS[1:]


def all_inputs(dam: Dam) -> dict[str, KeyPath]:
    """Every uncertain input of the model, with the place where it is written."""
    formulas = ((path, parse(value)) for path, value in all_sites(dam) if isinstance(value, str))
    return dict(written_inputs(dam, formulas))


def informed_inputs(dam: Dam, investigation: str) -> tuple[str, ...]:
    """The inputs written in what it informs, and in the parameters and tables which that reads.

    Of a PFM it informs the SRP alone, whether its losses are named or written in place.
    """
    informs = dam.investigations[investigation].informs
    named = {(kind, name) for name in informs for kind in INFORMED if name in getattr(dam, kind)}
    sites = (
        site
        for kind, name in named
        for site in (
            response_sites(dam, name) if kind == "pfms" else formulas_in(dam, (kind, name))
        )
    )
    settled = named | definitions(dam, sites)
    inputs = all_inputs(dam).items()
    return tuple(n for n, path in inputs if path[:2] in settled and path[2:3] != ("consequences",))


def written_inputs(
    dam: Dam, formulas: Iterable[tuple[KeyPath, Expression]]
) -> Iterator[tuple[str, KeyPath]]:
    """The uncertain tables, then the distributions in these formulas."""
    for key, table in dam.tables.items():
        for ordinal in table_ordinals(table):
            yield input_name(dam, ("tables", key), ordinal), ("tables", key)
    for path, formula in formulas:
        for ordinal in sorted(p.ordinal for p in parts(formula) if isinstance(p, Distribution)):
            yield input_name(dam, path, ordinal), path


def matching(dam: Dam, name: str, inputs: Mapping[str, KeyPath]) -> tuple[str, ...]:
    """Those of `inputs` written in a parameter, table, PFM, consequence set or dotted place.

    A fitted table's record goes by its level alone.
    """

    def stands_for(candidate: str, path: KeyPath) -> bool:
        if is_record_part(candidate):
            return False
        if candidate == name or (path[0] in _NAMED and path[1] == name):
            return True
        # By keys and not by text alone: `pfms.1` is not a prefix of the PFM with the id `1.2`.
        return candidate.startswith(name) and any(
            place_name(dam, path[: length + 1]) == name for length in range(len(path))
        )

    return tuple(candidate for candidate, path in inputs.items() if stands_for(candidate, path))
