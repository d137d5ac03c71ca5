"""The faults of a store. Each message is one line, and never holds a password."""

from engine.errors import DamriskError


class StoreError(DamriskError):
    """The store cannot be opened, read or written."""


class NoPortfolioError(StoreError):
    """Nothing has been created at this address yet."""


def no_portfolio(address: str) -> NoPortfolioError:
    return NoPortfolioError(f"There is no portfolio at {address}. Check it, or import a dam first.")


def not_text() -> StoreError:
    return StoreError("A name holds a character that is not text. Type it again.")


class DamagedError(StoreError):
    """The store no longer holds what was saved. `Portfolio.verify` says how much is affected."""


def damaged(address: str, sign: str = "") -> DamagedError:
    sign = "".join(letter for letter in sign[:100] if letter.isprintable())
    return DamagedError(
        f"{address} is damaged, or was changed by another program{f' ({sign})' if sign else ''}. "
        "Restore a backup, or copy out what is sound with `damrisk salvage`. `damrisk verify` "
        "lists the damage."
    )


def raise_if_cut_short(error: BaseException) -> None:
    """pydantic makes a `ValueError` of Ctrl-C or a lack of memory, which is no sign of damage."""
    while error.__cause__ is not None:
        error = error.__cause__
    if isinstance(error, KeyboardInterrupt | MemoryError):
        raise error from None


class ReadOnlyError(StoreError):
    """A change was asked of a store that was opened for reading, or may not be written."""


class DiskError(StoreError):
    """The store's disk is full, or has failed. What it holds may still be read."""


class StaleResultsError(StoreError):
    """Another version of damrisk computed some results: see `Store.stale_dams`."""


class QueryError(DamriskError):
    """The user's own query is wrong, too slow, too large, or not read-only."""


class NotFoundError(DamriskError):
    """There is no such dam, revision, center or attribute."""


class ConflictError(DamriskError):
    """Someone else saved a dam after the revision that a change was made from.

    Attributes
    ----------
    dam, current
        The dam's id, and its latest revision.
    """

    dam: str
    current: int

    def __init__(self, message: str, dam: str, current: int) -> None:
        super().__init__(message, dam, current)
        self.dam = dam
        self.current = current

    def __str__(self) -> str:
        return str(self.args[0])
