"""The conditions under which NumPy computes for us."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import ThreadpoolController

from engine.errors import InputError
from engine.model.dam import Dam
from engine.model.places import problem

_LIBRARIES = ThreadpoolController()


@contextmanager
def arithmetic(dam: Dam) -> Iterator[None]:
    # The side of an IF that is not chosen may well divide by zero; every value that is used is
    # checked where it is read. Our matrices are small, and threads make them several times slower.
    try:
        with np.errstate(all="ignore"), _LIBRARIES.limit(limits=1, user_api="blas"):
            yield
    except RecursionError:
        cause = "its parameters and tables refer to each other too deeply. Shorten the chain."
        raise InputError([problem(dam, (), cause)]) from None
