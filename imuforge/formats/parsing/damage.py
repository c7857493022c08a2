"""One clear line for whatever another library raises on a broken file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from imuforge.core.errors import ImuforgeError, InputError


@contextmanager
def refusing_damaged(what: str, remedy: str = "copy or export it again") -> Iterator[None]:
    """Parsers pass on any exception that their input leads to, and some print or warn on the way."""
    try:
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
            yield
    except ImuforgeError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(f"{what} is damaged or cut short ({cause}); {remedy}") from error
