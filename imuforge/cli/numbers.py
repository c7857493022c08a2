"""Numbers that make no sense are refused under the option's own name, before a file is opened.

The library checks the same values against their true ranges, but knows them only by its own names.
"""

import math
from typing import Any

from typer.core import TyperCommand

from imuforge.core.errors import InputError

POSITIVE = frozenset(
    """--chains --count --cutoff --distance --duration --effort --fps --frame-rate --height --hop --leave-out --length
    --people --per-label --rate --reference-rate --resample --riser --rounds --shard-subjects --speed --steps --subjects
    --synthetic --takes --width --window --window-seconds --workers""".split()  # noqa: SIM905
)
"""Any other number may be 0 too."""
_FROM_ZERO = {"windows"}
"""By argument, since this --window is an index, where the others are lengths."""
_MAY_BE_ENDLESS = {("view", "--duration")}


class NumberChecking(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        for option in self.params:
            flag, given = option.opts[0], ctx.params.get(option.name)
            for value in given if isinstance(given, list | tuple) else [given]:
                if type(value) in (int, float) and not (value == math.inf and (self.name, flag) in _MAY_BE_ENDLESS):
                    _check(flag, value, is_positive=flag in POSITIVE and option.name not in _FROM_ZERO)
        return super().invoke(ctx)


def _check(flag: str, value: float, *, is_positive: bool) -> None:
    if not 0 <= value < math.inf or (is_positive and not value):
        above_zero = "at least 1" if isinstance(value, int) else "a positive number"
        shown = value if isinstance(value, int) else f"{value:g}"
        raise InputError(f"{flag} must be {above_zero if is_positive else '0 or more'}, not {shown}")
