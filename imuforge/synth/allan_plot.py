"""Allan deviations as a picture."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imuforge.core.errors import check_choice
from imuforge.core.files import PathLike, atomic_path
from imuforge.synth.allan import AllanCurve


def check_plot(path: PathLike) -> None:
    check_choice(Path(path).suffix.lower(), (".png", ".svg", ".pdf"), "extension for a plot")


def save_plot(curves: Mapping[str, AllanCurve], path: PathLike) -> None:
    """A panel for each title."""
    check_plot(path)
    figure = Figure(figsize=(5 * len(curves), 5), layout="constrained")
    for axes, (title, curve) in zip(figure.subplots(1, len(curves), squeeze=False)[0], curves.items(), strict=True):
        _draw(axes, curve)
        axes.set(title=title, xlabel="averaging time, s", ylabel="Allan deviation")
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=110)


def _draw(axes: Axes, curve: AllanCurve) -> None:
    for name, deviation in zip("xyz", curve.deviation.T, strict=True):
        axes.loglog(curve.tau_s, deviation, ".-", linewidth=1, label=name)
    found = [curve.of_term(name, term.value or 0.0) for name, term in curve.terms.items()]
    axes.loglog(curve.tau_s, np.linalg.norm(found, axis=0), "k", linewidth=2, label="fit")
    low, high = axes.get_ylim()
    for (name, term), color in zip(curve.terms.items(), ("gray", "purple", "brown"), strict=True):
        size, style = (term.value, "--") if term.value else (term.high, ":")
        label = f"{name.replace('_', ' ')} {'' if term.value else 'under '}{size:.2g}"
        axes.loglog(curve.tau_s, curve.of_term(name, size), style, color=color, linewidth=1, label=label)
    axes.set_ylim(low / 3, high)
    axes.grid(which="both", alpha=0.2)
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)
