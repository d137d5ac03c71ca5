"""What the driver and the server report, as one line in the user's terms."""

from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from graphstore.errors import ReadOnlyError, StoreError, not_text
from graphstore.neo4j.address import Address

_OUT_OF_MEMORY = ("MemoryPoolOutOfMemoryError", "TransactionMemoryLimit", "OutOfMemoryError")
_NO_MEMORY = (
    "ran out of memory for one transaction, which was not saved. Import with `damrisk import "
    "--batch 100`, which commits 100 dams at a time, or raise server.memory.heap.max_size to "
    "1.4 GB for every 1,000 dams imported at once."
)
_ENDED = "ended this transaction, which was not saved. Try again."
# Neo4j names the cause only in its own log, and takes no more saves until it is restarted.
_SIGNS_OF_A_FULL_DISK = ("No space left", "not enough space", "Could not append transaction")
_FULL_DISK = (
    "could not be written: the server's disk is full, or has failed. Free some space there, "
    "restart Neo4j, and try again."
)
_HALTED = (
    "has halted after a fault, most often a full disk. Check the server's free space and its "
    "debug.log, restart Neo4j, and try again."
)
_READ_ONLY = "is read-only on its server, so nothing was changed."
_NO_RIGHT = {
    "Forbidden": "does not allow this user to do that. Ask its administrator for the right.",
    "ForbiddenOnReadOnlyDatabase": _READ_ONLY,
    "WriteOnReadOnlyAccessDatabase": _READ_ONLY,
}
_BY_CODE = {
    "Unauthorized": "refused the sign-in. Set NEO4J_USERNAME and NEO4J_PASSWORD to those of a "
    "user of that server.",
    "AuthenticationRateLimit": "refused the sign-in after too many wrong passwords. Check "
    "NEO4J_USERNAME and NEO4J_PASSWORD, wait a few seconds, and try again.",
    "CredentialsExpired": "wants this user's password changed first. Change it in Neo4j, then "
    "set NEO4J_PASSWORD.",
    "DatabaseNotFound": "names a database that the server does not have. Check the name after "
    "the port, or leave it out to use the default one.",
    "DatabaseUnavailable": "is not running on its server. Start that database, or try again.",
    **_NO_RIGHT,
    **dict.fromkeys(_OUT_OF_MEMORY, _NO_MEMORY),
    "LockAcquisitionTimeout": "is locked by another writer, and the server allows no longer wait. "
    "Your save was not made. Try again later.",
    "Terminated": _ENDED,
    "LockClientStopped": _ENDED,
}


class SilenceError(exceptions.DriverError):
    """The server took a statement, and then answered nothing on any connection."""


def code(error: exceptions.Neo4jError) -> str:
    """The last word of a code such as Neo.ClientError.Security.Unauthorized."""
    return (error.code or "").rpartition(".")[2]


def is_out_of_memory(error: Exception) -> bool:
    return isinstance(error, exceptions.Neo4jError) and code(error) in _OUT_OF_MEMORY


def worth_repeating(error: exceptions.Neo4jError | exceptions.DriverError) -> bool:
    return error.is_retryable() and not is_out_of_memory(error)


def first_line(error: Exception) -> str:
    text = (error.message if isinstance(error, exceptions.Neo4jError) else str(error)) or ""
    return text.strip().partition("\n")[0][:400].rstrip(". ")


@contextmanager
def translated(address: Address, password: str) -> Iterator[None]:
    try:
        yield
    except (exceptions.Neo4jError, exceptions.DriverError) as error:
        fault = _known_fault(error)
        if fault is None:
            said = first_line(error)
            fault = f"reported a fault: {said.replace(password, '***') if password else said}."
        no_right = isinstance(error, exceptions.Neo4jError) and code(error) in _NO_RIGHT
        raise (ReadOnlyError if no_right else StoreError)(f"{address} {fault}") from None
    except UnicodeError:
        raise not_text() from None


def _known_fault(error: Exception) -> str | None:
    if isinstance(error, exceptions.IncompleteCommit):
        return (
            "was lost at the very end of a save, which is there whole or not at all. "
            "Repeat it: what is saved already will not be saved twice."
        )
    if isinstance(error, SilenceError):
        return (
            "has stopped answering. Check the server and the network, and try again. A save that "
            "was under way is there whole or not at all."
        )
    if isinstance(error, exceptions.Neo4jError):
        if any(sign in _causes(error) for sign in _SIGNS_OF_A_FULL_DISK):
            return _FULL_DISK
        if "critical error" in str(error):
            return _HALTED
        return _BY_CODE.get(code(error))
    if "certificate verify failed" in _causes(error):
        return (
            "has a certificate that this computer does not trust. If it is self-signed, start the "
            "address with neo4j+ssc://."
        )
    unreachable = (
        exceptions.ServiceUnavailable,
        exceptions.SessionExpired,
        exceptions.ConnectionAcquisitionTimeoutError,
    )
    if isinstance(error, unreachable):
        return (
            "cannot be reached. Check that the server is running, that this is its Bolt port, and "
            "whether it needs TLS (neo4j+s://)."
        )
    return None


def _causes(error: BaseException | None) -> str:
    """The driver wraps the reason for a failed connection, at times in groups."""
    if error is None:
        return ""
    members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    return " ".join([str(error), *map(_causes, (*members, error.__cause__))])
