"""The sample rate that the lines above a table state, among the other rates and frequencies that they may."""

import re

_RATE = re.compile(
    r"(?P<name>(?:sampl\w{0,3}|update|output|data|measurement)[ _]?(?:rate|freq\w*|period|interval|(?<=ing )time)"
    r"|\bfs\b|\brate|\bfrequency|\bat)"
    r"\W{0,6}(?:(?P<before>k?hz|[mµu]s)\W{0,6})?(?P<number>\d+(?:[.,]\d+)?)[ \t]*(?P<after>(?:k?hz|[mµu]?s(?:ec)?)\b)?"
)
_OF_SOMETHING_ELSE = re.compile(r"filter|cut.?off|pass\b|bandwidth|lpf|baud|cpu|gps|gnss|baro|e[cm]g|video|audio")
_HZ = {"hz": 1.0, "khz": 1000.0, "": 1.0}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6}


def stated_rate_hz(preamble: str) -> float | None:
    """None where no rate is stated, or several that differ."""
    text = preamble.lower()
    rates_hz: dict[bool, set[float]] = {True: set(), False: set()}
    for found in _RATE.finditer(text):
        subject = re.split(r"[\n,;\t]", text[max(found.start() - 40, 0) : found.start()])[-1]
        is_of_samples = found["name"].startswith(("sampl", "fs"))
        rate_hz = _rate_hz(found, is_of_samples)
        if 0.01 <= rate_hz <= 1e6 and not _OF_SOMETHING_ELSE.search(subject):
            rates_hz[is_of_samples].add(rate_hz)
    best = rates_hz[True] or rates_hz[False]
    return best.pop() if len(best) == 1 else None


def _rate_hz(found: re.Match[str], is_of_samples: bool) -> float:
    """0 where the number is no rate. Apps also call the time between samples their rate."""
    unit = (found["after"] or found["before"] or "").removesuffix("ec")
    is_grouped = unit in ("hz", "") and re.fullmatch(r"[1-9],\d00", found["number"])
    number = float(found["number"].replace(",", "" if is_grouped else "."))
    if unit in _SECONDS:
        return 1 / (number * _SECONDS[unit]) if is_of_samples and number else 0.0
    is_rate = unit or (is_of_samples and not found["name"].endswith(("period", "interval", "time")))
    return number * _HZ[unit] if is_rate else 0.0
