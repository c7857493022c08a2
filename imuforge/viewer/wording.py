"""Names, times and numbers as the viewers print them. `web/wording.js` prints times and numbers alike."""

import math
import re
from collections.abc import Sequence
from os.path import commonprefix

_MAX_LETTERS, _BRIEF_LETTERS = 36, 12
_CONTEXT_LETTERS = 6
_SPELLED_OUT_S = 60
_TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


def short_names(names: Sequence[str], letters: int = _MAX_LETTERS) -> list[str]:
    """Each cut to length about the place where it differs from the name that is most like it."""
    short = [_shortened(name, [other for other in names if other != name], letters) for name in names]
    is_clash = [
        any(s == cut and n != name for n, s in zip(names, short, strict=True))
        for name, cut in zip(names, short, strict=True)
    ]
    return [f"{cut} #{place + 1}" if is_clash[place] else cut for place, cut in enumerate(short)]


def brief_names(names: Sequence[str]) -> list[str]:
    """For where there is little room: long names lose the words with which they all begin."""
    shared = re.match(r".*[\W_]|", commonprefix(list(names)), re.DOTALL)  # noqa: RUF071 - not paths
    rests = [name[shared.end() if shared else 0 :] for name in names]
    is_cut = len(names) > 1 and all(rests) and max(map(len, names)) > _BRIEF_LETTERS
    return short_names(rests if is_cut else names, _BRIEF_LETTERS + 6)


def _shortened(name: str, others: Sequence[str], letters: int) -> str:
    if len(name) <= letters:
        return name
    alike = max((len(commonprefix([name, other])) for other in others), default=0)  # noqa: RUF071 - not paths
    head = letters // 3
    if alike < head or alike >= len(name) - (letters - head - 1):
        return f"{name[:head]}…{name[head + 1 - letters :]}"
    start = max(alike - _CONTEXT_LETTERS, head)
    return f"{name[:head]}{'…' * (start > head)}{name[start:]}"[: letters - 1] + "…"


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= 0.999 * least)


def time_step_s(least_s: float) -> float:
    if least_s < 1:
        return round_step(least_s)
    return next((step_s for step_s in _TIME_STEPS_S if step_s >= least_s), 0) or 86_400 * round_step(least_s / 86_400)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def digits_of(step: float) -> int:
    """The decimals that tell multiples of `step` apart."""
    return max(math.ceil(-math.log10(step) - 1e-6), 0)


def time_text(time_s: float, end_s: float, digits: int = 2) -> str:
    """Seconds, or minutes and hours too, on a clock that runs to `end_s`."""
    if abs(end_s) < _SPELLED_OUT_S:
        return f"{time_s:z.{digits}f} s"
    minutes, seconds = divmod(round(abs(time_s), digits), 60)
    larger = f"{minutes // 60:.0f}:{minutes % 60:02.0f}" if abs(end_s) >= 3600 else f"{minutes:.0f}"
    return f"{'-' * (round(time_s, digits) < 0)}{larger}:{seconds:0{2 + digits + (digits > 0)}.{digits}f}"
