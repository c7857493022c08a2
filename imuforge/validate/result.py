"""Everything that was found about a set of windows."""

from __future__ import annotations

from dataclasses import asdict, astuple, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.arrays import Bools, Floats, Ints, Strings, set_fields
from imuforge.core.notes import Note
from imuforge.core.showing import shown
from imuforge.validate import tables
from imuforge.validate.checks import CHECKS
from imuforge.validate.comparison import Comparison, Interval
from imuforge.validate.findings import Findings
from imuforge.validate.labels import MISMATCH, LabelFindings
from imuforge.validate.placement import POCKET, is_pocket
from imuforge.validate.score import PARTS, Score, effort, fidelity, realism
from imuforge.validate.screening import Screened
from imuforge.validate.verdict import causes, of_labels, of_plausibility, of_variety

if TYPE_CHECKING:
    import pandas as pd

Verdict = Literal["pass", "partial", "fail"]


@shown("verdict", "plausibility", "label_match", "problems", "notes")
@dataclass(frozen=True, eq=False)
class Validation:
    """Arrays have a value a window, in the order of the input.

    `real` is the reference, whose windows are shown beside these. With none, `simulated` windows stand in for it.
    `placement` is where the sensor was worn, if that is known and is in the table; `in_pocket` says if it is a pocket.
    `assumptions` are what the verdict rests on but nobody said. `closeness` is that part of the score, by window.
    Where several sensors were judged together, `given` is the first and `other_sensors` are the rest.
    """

    given: Screened
    real: Screened | None
    findings: Findings
    label_findings: LabelFindings
    repeat_of: Ints
    comparison: Comparison | None
    in_pocket: bool
    calibration: str
    notes: tuple[Note, ...]
    min_accepted: float
    min_label_match: float
    simulated: Screened | None = None
    placement: Placement | None = None
    assumptions: tuple[str, ...] = ()
    closeness: Floats | None = None
    other_sensors: tuple[Screened, ...] = ()

    def __post_init__(self) -> None:
        if self.in_pocket != is_pocket(self.placement):  # a caller may give the flag alone
            set_fields(self, placement=POCKET if self.in_pocket else None)

    def __len__(self) -> int:
        return len(self.plausibility)

    @property
    def plausibility(self) -> Floats:
        """In [0, 1]: whether a body could have made the motion, whatever its label says."""
        return self.findings.plausibility

    @property
    def accepted(self) -> Bools:
        return self.plausibility >= 0.5

    @property
    def labels(self) -> Strings:
        return np.full(len(self), "") if self.given.data.labels is None else self.given.data.labels

    @property
    def predicted_label(self) -> Strings:
        return self.label_findings.predicted

    @cached_property
    def reasons(self) -> list[str]:
        return ["; ".join(self.reasons_for(index)) for index in range(len(self))]

    def reasons_for(self, index: int) -> list[str]:
        """In plain words: why a window is rejected, why its label is in doubt, and what it copies."""
        found = [*self.findings.reasons[index], *self.label_findings.reasons[index]]
        if self.repeat_of[index] >= 0:
            found.append(f"it repeats window {self.repeat_of[index]}")
        if self.comparison is not None and self.comparison.copy_of[index] >= 0:
            found.append(f"it copies window {self.comparison.copy_of[index]} of the reference")
        return found

    @property
    def label_match(self) -> float | None:
        """The share recognised as what they claim, among those whose label could be checked."""
        return tables.match_share(self.label_findings.verdicts)

    @property
    def mislabelled(self) -> Bools:
        return np.asarray(self.label_findings.verdicts == MISMATCH)

    @cached_property
    def problems(self) -> list[str]:
        """Why the set fails."""
        return [
            *of_plausibility(self.findings, self.labels, self.min_accepted),
            *of_labels(self.label_findings, self.labels, self.min_label_match),
            *of_variety(self.repeat_of, self.comparison),
        ]

    @property
    def causes(self) -> dict[str, float]:
        """The share of windows that each cause rejects, largest first: a check's name, or a fault such as NaN."""
        return causes(self.findings)

    @cached_property
    def scoring(self) -> Score:
        """The parts of `score`."""
        data, is_new = self.given.data, self.repeat_of < 0
        if self.comparison is not None:
            is_new &= self.comparison.copy_of < 0
        lifelike = realism(self.findings) * effort(self.given, self.real)
        parts = lifelike, fidelity(self.label_findings.chances), is_new * 1.0, self.closeness
        groups = next(
            (names for names in (data.subjects, data.bouts) if names is not None and len(set(names)) > 3), None
        )
        return Score(
            {name: values for name, values in zip(PARTS, parts, strict=True) if values is not None},
            None if groups is None else np.unique(groups, return_inverse=True)[1],
        )

    @property
    def score(self) -> Interval:
        """From 0 to 1, with its 95% interval: the figure to rank generators and checkpoints by."""
        return self.scoring.total()

    @property
    def metrics(self) -> dict[str, float]:
        """Plain numbers by name, for a training loop's log. Calls with the same options give the same names."""
        found = dict(zip(("score", "score_low", "score_high"), astuple(self.score), strict=True))
        found |= {name: values.mean() for name, values in self.scoring.parts.items()}
        found |= {"accepted": self.accepted.mean(), "mean_plausibility": self.plausibility.mean()}
        found |= {} if self.label_match is None else {"label_match": self.label_match}
        found |= {} if self.comparison is None else {n: f.generated.value for n, f in self.comparison.figures.items()}
        failed = {f"failed_{name}": np.mean(values > 1) for name, values in self.findings.severities.items()}
        return {name: float(value) for name, value in (found | failed).items()}

    @property
    def limitations(self) -> list[str]:
        """What was assumed; and which checks could not run, and why."""
        names: dict[str, list[str]] = {}
        for name, why in self.findings.skipped.items():
            fullest = max((other for other in self.findings.skipped.values() if why in other), key=len)
            names.setdefault(fullest, []).append(name.replace("_", " "))
        return [*self.assumptions, *(f"{why}; not checked: {', '.join(group)}" for why, group in names.items())]

    @property
    def verdict(self) -> Verdict:
        """It is "partial" where nothing failed, but some of the physics could not be checked."""
        if self.problems:
            return "fail"
        return "partial" if any(c.family == "physics" and c.name in self.findings.skipped for c in CHECKS) else "pass"

    def columns(self) -> dict[str, Any]:
        """The table of `--scores`."""
        data = self.given.data
        table: dict[str, Any] = {
            "window": np.arange(len(self)),
            "label": self.labels,
            "plausibility": self.plausibility.astype(np.float32),
            "accepted": self.accepted,
            "predicted_label": self.predicted_label,
            "label_check": self.label_findings.verdicts,
            "reasons": np.array(self.reasons, dtype=object),
        }
        copy_of = None if self.comparison is None else self.comparison.copy_of
        optional = {"subject": data.subjects, "bout": data.bouts, "repeat_of": self.repeat_of, "copy_of": copy_of}
        table |= {name: values for name, values in optional.items() if values is not None}
        return table | {f"severity_{name}": values.round(3) for name, values in self.findings.severities.items()}

    def to_dataframe(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns())

    def to_dict(self) -> dict[str, Any]:
        """The summary that `--json` prints."""
        data, figures = self.given.data, None if self.comparison is None else self.comparison.figures
        return {
            "verdict": self.verdict,
            "problems": self.problems,
            "causes": self.causes,
            "assumptions": list(self.assumptions),
            "placement": None if self.placement is None else self.placement.name,
            "metrics": self.metrics,
            "windows": len(self),
            "accepted": float(self.accepted.mean()),
            "mean_plausibility": float(self.plausibility.mean()),
            "label_match": self.label_match,
            "repeated": float((self.repeat_of >= 0).mean()),
            "rate_hz": data.rate_hz,
            "window_s": data.duration_s,
            "scale": self.given.form.scale,
            "has_gyroscope": self.given.form.has_gyro,
            "calibration": self.calibration,
            "checks": tables.by_check(self.findings),
            "skipped": dict(self.findings.skipped),
            "classes": tables.by_group(self.labels, self.findings, self.label_findings),
            "confusion": tables.confusion(self.labels, self.label_findings),
            "bouts": tables.by_bout(data, self.findings, self.label_findings),
            "reference": None if figures is None else {name: asdict(figure) for name, figure in figures.items()},
            "notes": [str(note) for note in self.notes],
        }
