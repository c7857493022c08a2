"""The worst, typical and best windows, each beside a real one or, with no reference, a simulated one."""

from collections import Counter
from dataclasses import replace

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.arrays import Floats
from imuforge.validate.labels import meaning
from imuforge.validate.pages.markup import Markup, joined, tag
from imuforge.validate.pages.plots import signal_plot
from imuforge.validate.placement import is_pocket
from imuforge.validate.result import Validation
from imuforge.validate.scenes import style_at, window_scene
from imuforge.validate.screening import Screened
from imuforge.viewer import embed

_TIERS = {"Worst": 0.0, "Typical": 0.5, "Best": 1.0}
_FEWEST, _MOST = 3, 6
_LONGEST_SHOWN_S = 10.0


def gallery(result: Validation) -> Markup:
    switches, panels = [], []
    for place, (tier, rank) in enumerate(_TIERS.items()):
        chosen = {"checked": ""} if place == 0 else {}
        switches.append(tag("label", tag("input", type="radio", name="tier", value=place, **chosen), tier))
        pairs = [_pair(result, index, place + n) for n, index in enumerate(_picks(result, rank))]
        panels.append(tag(f"div.tier.tier-{place}", tag("h3.printed", tier), *pairs))
    how = (
        "Each is drawn from its own signals alone, as on a treadmill: steady travel and climb leave no trace in so"
        " short a window. Drag to turn the view." + " Only the orange limb is measured." * is_pocket(result.placement)
        if result.given.form.can_animate
        else f"These are not animated, because {result.given.form.lack()}."
    )
    return tag("div.gallery", tag("p.quiet", how), tag("div.tabs", *switches), *panels)


def real_rows(real: Screened | None, label: str) -> list[int]:
    """The real windows of a label; all of them where either side has no labels."""
    if real is None:
        return []
    if real.data.labels is None or not label:
        return np.flatnonzero(real.finite).tolist()
    members = meaning(label, [str(name) for name in np.unique(real.data.labels)])
    return np.flatnonzero(np.isin(real.data.labels, members) & real.finite).tolist()


def _picks(result: Validation, rank: float) -> list[int]:
    """A window of each of the commonest labels, at `rank` among that label's plausibilities."""
    labels = [label for label, _ in Counter(result.labels[result.given.finite].tolist()).most_common(_MOST)]
    picks: list[int] = []
    for label in labels:
        rows = np.flatnonzero((result.labels == label) & result.given.finite)
        rows = rows[np.argsort(result.plausibility[rows], kind="stable")]
        count = min(-(-_FEWEST // len(labels)), len(rows))
        first = round(rank * (len(rows) - count))
        picks += rows[first : first + count].tolist()
    return sorted(picks, key=lambda row: result.plausibility[row] * (-1 if rank == 1 else 1))


def _pair(result: Validation, index: int, turn: int) -> Markup:
    label, seen = str(result.labels[index]), str(result.predicted_label[index])
    duration_s = min(result.given.data.duration_s, _LONGEST_SHOWN_S)
    sides = [(result.given, index, f"Window {index}")]
    kind, shown = ("Simulated", result.simulated) if result.real is None else ("Real", result.real)
    rows = real_rows(shown, label or seen) or real_rows(shown, seen)
    if shown is not None and rows:
        row = rows[(turn * 7 + len(rows) // 2) % len(rows)]
        known = "" if shown.data.labels is None else f": {shown.data.labels[row]}"
        sides.append((shown, row, f"{kind}{known} ({shown.data.name or 'the reference'})"))
    signals = [side.data.values[row, : round(duration_s * side.data.rate_hz)] for side, row, _ in sides]
    animate = result.given.form.can_animate
    columns = []
    for (side, row, title), values in zip(sides, signals, strict=True):
        peers = [v for v, (other, *_) in zip(signals, sides, strict=True) if other.form.scale == side.form.scale]
        player = _player(side, row, len(values), result.placement) if animate and side.form.can_animate else ""
        columns.append(tag("figure", tag("figcaption", title), player, _signals(side, values, peers)))
    return tag("article.pair", _findings(result, index), *columns)


def _findings(result: Validation, index: int) -> Markup:
    kind, word = ("good", "accepted") if result.accepted[index] else ("bad", "rejected")
    facts = {"labelled": result.labels[index], "looks like": result.predicted_label[index]}
    reasons = [tag("li", reason[0].upper() + reason[1:] + ".") for reason in result.reasons_for(index)]
    return tag(
        "div.findings",
        tag("p.score", tag("strong", f"{result.plausibility[index]:.2f}"), tag(f"span.chip.{kind}", word)),
        tag("dl", *(joined([tag("dt", name), tag("dd", value)]) for name, value in facts.items() if value)),
        tag("ul", *reasons) if reasons else tag("p.quiet", "No check objects."),
    )


def _player(side: Screened, row: int, length: int, place: Placement | None) -> Markup:
    scene = replace(window_scene(side.recording(row)[: max(length, 2)], place), signals={})
    return Markup(embed.player(scene, style_at(place), compact=True, labels=False))


def _signals(side: Screened, values: Floats, peers: list[Floats]) -> Markup:
    """On one scale with the window beside it, where the two have the same units."""
    units = ("m/s²", "rad/s") if side.form.has_units else (side.form.scale,) * 2
    plots = []
    for first, name in ((0, "acceleration"), (3, "angular rate"))[: values.shape[1] // 3]:
        every = np.concatenate([peer[:, first : first + 3].ravel() for peer in peers])
        title = f"{name}, {units[first // 3]}"
        plots.append(signal_plot(values[:, first : first + 3], title, (float(every.min()), float(every.max()))))
    return joined(plots)
