"""A model's uncertain inputs: their names, and which of them a name in the model stands for."""

from collections.abc import Iterable, Iterator, Mapping

from engine.errors import KeyPath
from engine.model.dam import Dam
from engine.model.places import all_sites, place_name, response_sites
from engine.model.syntax import Distribution, Expression, parse, parts
from engine.model.uses import definitions, formulas_in

INFORMED = ("parameters", "tables", "pfms")
"""The sections whose entries an investigation may inform."""
_NAMED = (*INFORMED, "consequences")


def input_name(dam: Dam, path: KeyPath, ordinal: int = 1) -> str:
    """The name of a formula's distribution, or of the uncertain table at `("tables", NAME)`."""
    return place_name(dam, path) + (f"#{ordinal}" if ordinal > 1 else "")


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
        if table.uncertain:
            yield input_name(dam, ("tables", key)), ("tables", key)
    for path, formula in formulas:
        for ordinal in sorted(p.ordinal for p in parts(formula) if isinstance(p, Distribution)):
            yield input_name(dam, path, ordinal), path


def matching(dam: Dam, name: str, inputs: Mapping[str, KeyPath]) -> tuple[str, ...]:
    """Those of `inputs` written in a parameter, table, PFM, consequence set or dotted place."""

    def stands_for(candidate: str, path: KeyPath) -> bool:
        if candidate == name or (path[0] in _NAMED and path[1] == name):
            return True
        # By keys and not by text alone: `pfms.1` is not a prefix of the PFM with the id `1.2`.
        return candidate.startswith(name) and any(
            place_name(dam, path[: length + 1]) == name for length in range(len(path))
        )

    return tuple(candidate for candidate, path in inputs.items() if stands_for(candidate, path))
