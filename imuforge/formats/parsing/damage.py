"""One clear line for whatever another library raises on a broken file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from imuforge.core.errors import refusing


@contextmanager
def refusing_damaged(what: str, remedy: str = "copy or export it again") -> Iterator[None]:
    """Some parsers print on the way."""
    with refusing(f"{what} is damaged or cut short", remedy), redirect_stdout(io.StringIO()):
        yield
