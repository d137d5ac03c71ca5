"""Read `NAME=VALUE`, as it is typed in a command or on a page."""

from engine.errors import DamriskError


def pairs(
    typed: list[str] | None, option: str, example: str, *, last: bool = False
) -> list[tuple[str, str]]:
    """The two sides of each `NAME=VALUE`, parted at the first sign or at the `last`."""
    found = []
    for text in typed or ():
        name, _, value = map(str.strip, text.rpartition("=") if last else text.partition("="))
        if not name or not value:
            raise DamriskError(
                f'{option} takes a name and a value, as in "{example}", not "{text}".'
            )
        found.append((name, value))
    return found
