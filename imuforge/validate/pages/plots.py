"""Small charts as inline SVG."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import rotate
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import scene_at
from imuforge.validate.comparison import Figure
from imuforge.validate.pages.markup import Markup, tag
from imuforge.validate.wording import percent

_POSES, _POSES_SPAN_S = 6, 1.0
_POSE_WIDTH_CM = 90


def pose_strip(scene: Scene) -> Markup:
    """For paper: poses through the middle second, from the side. Each shape is a stroke along its longest axis."""
    span_s = min(_POSES_SPAN_S, scene.duration_s)
    times_s = scene.time_s[0] + (scene.duration_s - span_s) / 2 + np.linspace(0, span_s, _POSES)
    shown = scene_at(scene, times_s)
    pos_m = shown.pos_m - shown.pos_m[:, :1] * (1, 0, 0) - (0, 0, shown.pos_m[:, 0, 2].mean() - 0.95)
    pos_m[..., 0] += (np.arange(_POSES)[:, None] + 0.5) * _POSE_WIDTH_CM / 100
    strokes = []
    for index, body in sorted(enumerate(scene.bodies), key=lambda item: not item[1].inferred):
        color = "#{:02x}{:02x}{:02x}".format(*(round(255 * part) for part in body.color_rgb))
        for shape in body.shapes:
            _, width_m, length_m = sorted(shape.size_m)
            half_m = rotate(np.array(shape.quat_wxyz), np.eye(3)[np.argmax(shape.size_m)]) * (length_m - width_m) / 2
            width_m = min(width_m, max(shape.size_m[0], 0.06))
            ends_m = [
                pos_m[:, index] + rotate(shown.quat_wxyz[:, index], shape.pos_m + end) for end in (half_m, -half_m)
            ]
            ends_cm = 100 * np.hstack([end[:, ::2] * (1, -1) for end in ends_m])
            path = "".join("M{:.0f} {:.0f} {:.0f} {:.0f}".format(*row) for row in ends_cm)
            strokes.append(tag("path", d=path, stroke=color, stroke_width=round(100 * width_m)))
    clock = [tag("text.middle", f"{at:.1f} s", x=(n + 0.5) * _POSE_WIDTH_CM, y=28) for n, at in enumerate(times_s)]
    return tag("svg.poses", *strokes, *clock, viewBox=f"0 -195 {_POSES * _POSE_WIDTH_CM} 230")


def histogram(plausibility: Floats) -> Markup:
    counts = np.histogram(plausibility, 20, (0, 1))[0]
    heights = np.where(counts > 0, np.maximum(70 * counts / counts.max(), 1), 0)
    bars = [
        tag(f"rect.{'good' if n >= 10 else 'bad'}", tag("title", f"{count:,} windows"), x=12 * n, y=f"{72 - h:.1f}",
            width=11, height=f"{h:.1f}")
        for n, (count, h) in enumerate(zip(counts, heights, strict=True))
    ]  # fmt: skip
    words = (("text", "0 rejected", 0), ("text.middle", "plausibility", 120), ("text.end", "accepted 1", 240))
    labels = [tag(kind, text, x=x, y=86) for kind, text, x in words]
    limit = tag("path.limit", d="M119.5 0V74M0 72.5H240")
    return tag("svg.histogram", *bars, limit, *labels, viewBox="0 0 240 90", role="img", aria_label="Plausibility")


def interval_plot(figure: Figure, highest: float) -> Markup:
    marks = []
    for kind, interval, y in (("made", figure.generated, 7), ("real", figure.real, 19)):
        low, value, high = (f"{5 + 150 * v / highest:.1f}" for v in (interval.low, interval.value, interval.high))
        marks += [tag(f"path.{kind}", d=f"M{low} {y}H{high}"), tag(f"circle.{kind}", cx=value, cy=y, r=3.5)]
    return tag("svg.interval", tag("rect.frame", width=160, height=26), *marks, viewBox="0 0 160 26")


def bar(share: float | None, kind: str = "good", text: str = "") -> Markup:
    if share is None:
        return tag("span.quiet", "not checked")
    return tag("span.bar", tag("i", tag(f"b.{kind}", style=f"width:{share:.1%}")), text or percent(share))
