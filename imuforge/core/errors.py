"""Errors meant for users. The command line prints them as one line and exits with 2."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class ImuforgeError(Exception):
    """Anything that imuforge refuses on purpose. The message gives the cause and the remedy."""


class InputError(ImuforgeError, ValueError):
    """A file, an array or an option that cannot be used as it is."""


class MissingExtraError(ImuforgeError, ImportError):
    """An optional dependency is not installed."""


def check_choice(name: str, known: Iterable[str], what: str) -> str:
    """Return `name` if it is known; otherwise list the names that are."""
    choices = list(known)
    if name not in choices:
        raise InputError(f"unknown {what} {name!r}; choose from: {', '.join(choices)}")
    return name


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        shown = f"{value:g}" if abs(value) < 1e300 else str(value)[:20]  # an int may be beyond any float
        raise InputError(f"{name} must be between {low:g} and {high:g}, not {shown}")


def choose(name: str, table: Mapping[str, T], what: str) -> T:
    """Look `name` up in `table`, listing the right names where it is wrong."""
    return table[check_choice(name, table, what)]


@contextmanager
def about(source: object) -> Iterator[None]:
    """Put the name of a file in front of any `InputError` raised inside, once."""
    try:
        yield
    except InputError as error:
        if str(source) and str(source) not in str(error):
            error.args = (f"{source}: {error}",)
        raise


@contextmanager
def refusing(verdict: str, remedy: str) -> Iterator[None]:
    """One line for whatever another library's parser raises, which is any exception that its input leads to.

    Keep our own logic out of the block, or its mistakes will be blamed on the file.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ImuforgeError:
        raise
    except Exception as error:
        raise InputError(f"{verdict} ({cause_of(error)}); {remedy}") from error


def cause_of(error: Exception) -> str:
    """Another library's message, as part of one line."""
    return " ".join(str(error).split())[:160] or type(error).__name__
