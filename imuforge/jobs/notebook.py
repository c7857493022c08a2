"""Results as Jupyter shows them. Each view is self-contained, and works with no network and no extension."""

import base64
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from functools import singledispatch
from pathlib import Path
from typing import Any

from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import scene_of
from imuforge.core.trajectory import Trajectory
from imuforge.core.windows import Windows
from imuforge.jobs.inspect.plot import plot_recording
from imuforge.jobs.inspect.summary import describe, lines_of
from imuforge.recon.pose.result import PosedBody
from imuforge.recon.result import Reconstruction
from imuforge.synth.bodies import BodySynthetic
from imuforge.synth.result import Synthetic
from imuforge.validate.pages.markup import Markup, tag
from imuforge.validate.ranking import Ranking
from imuforge.validate.result import Validation
from imuforge.validate.summary import ranking_lines, validation_lines
from imuforge.viewer import embed

_MOST_NOTES = 12


@singledispatch
def html_of(result: object) -> Markup | None:
    """None leaves the notebook to print the `repr`."""
    return None


@html_of.register
def _recording(recording: Recording) -> Markup:
    with tempfile.TemporaryDirectory() as folder:
        plot_recording(recording, picture := Path(folder, "signals.png"))
        source = f"data:image/png;base64,{base64.b64encode(picture.read_bytes()).decode()}"
    return tag("div", tag("img", src=source, alt=repr(recording), style="max-width:100%"), _facts({}, recording.notes))


@html_of.register
def _scene(scene: Scene) -> Markup:
    # In a frame of its own, the player's keys and styles cannot meet the notebook's.
    style = "width:100%;height:620px;border:0"
    return tag("iframe", srcdoc=embed.page(scene), sandbox="allow-scripts", title=repr(scene), style=style)


@html_of.register
def _trajectory(trajectory: Trajectory) -> Markup:
    return _scene(scene_of(trajectory))


@html_of.register
def _reconstruction(result: Reconstruction) -> Markup:
    facts = {"placement": result.placement, "method": result.method, "drift_bound": result.drift_bound}
    return tag("div", _facts(facts | dict(result.summary), result.notes), _trajectory(result.trajectory))


@html_of.register
def _posed(posed: PosedBody) -> Markup:
    return tag("div", _facts({"measured": list(posed.measured)}, posed.notes), _scene(posed.scene()))


@html_of.register
def _synthetic(made: Synthetic) -> Markup:
    return _scene(scene_of(made.truth, recording=made.recording))


@html_of.register
def _body(made: BodySynthetic) -> Markup:
    return _scene(made.scene())


@html_of.register
def _windows(windows: Windows) -> Markup:
    return _facts(describe(windows) | {"truth": list(windows.truth) or None}, windows.notes)


@html_of.register
def _validation(result: Validation) -> Markup:
    return _text([*validation_lines(result), "", *map(str, result.notes)])


@html_of.register
def _ranking(ranking: Ranking) -> Markup:
    return _text(ranking_lines(ranking))


def _facts(facts: Mapping[str, Any], notes: Sequence[Note]) -> Markup:
    """Warnings come first, so that they are the last to be left out."""
    first = sorted(notes, key=lambda note: note.kind != "warning")[:_MOST_NOTES]
    more = [f"and {len(notes) - len(first)} more in .notes"] * (len(notes) > len(first))
    return _text([*(lines_of({**facts, "notes": []}) if facts else ()), *map(str, first), *more])


def _text(lines: Iterable[str]) -> Markup:
    return tag("pre", "\n".join(lines).strip(), style="white-space:pre-wrap")
