"""Everything that was found about a set of windows."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.arrays import Bools, Floats, Ints, Strings, set_fields
from imuforge.core.notes import Note
from imuforge.validate import tables
from imuforge.validate.checks import CHECKS
from imuforge.validate.comparison import Comparison
from imuforge.validate.findings import Findings
from imuforge.validate.labels import MISMATCH, LabelFindings
from imuforge.validate.placement import POCKET, is_pocket
from imuforge.validate.screening import Screened

if TYPE_CHECKING:
    import pandas as pd

Verdict = Literal["pass", "partial", "fail"]
_MOST_REPEATED = 0.5
_MOST_COPIED = 0.1
_LEAST_DIVERSITY = 0.5


@dataclass(frozen=True, eq=False)
class Validation:
    """Arrays have a value a window, in the order of the input.

    `real` is the reference, whose windows are shown beside these. With none, `simulated` windows stand in for it.
    `placement` is where the sensor was worn, if that is known and is in the table; `in_pocket` says if it is a pocket.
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
        found, accepted, repeated = [], self.accepted.mean(), (self.repeat_of >= 0).mean()
        if accepted < self.min_accepted:
            found.append(f"only {accepted:.0%} of the windows are plausible; {self.min_accepted:.0%} is asked for")
        if self.label_match is not None and self.label_match < self.min_label_match:
            found.append(f"only {self.label_match:.0%} look like their label; {self.min_label_match:.0%} is asked for")
        if repeated > _MOST_REPEATED:
            found.append(f"mode collapse: {repeated:.0%} of the windows repeat an earlier one")
        figures = {} if self.comparison is None else self.comparison.figures
        if "diversity" in figures and figures["diversity"].generated.high < _LEAST_DIVERSITY:
            found.append(f"mode collapse: they have {figures['diversity'].generated.value:.0%} of real data's variety")
        if "copies" in figures and figures["copies"].generated.low > figures["copies"].real.high + _MOST_COPIED:
            found.append(f"{figures['copies'].generated.value:.0%} of the windows are copies of the reference")
        return found

    @property
    def limitations(self) -> list[str]:
        """Which checks could not run, and why."""
        names: dict[str, list[str]] = {}
        for name, why in self.findings.skipped.items():
            fullest = max((other for other in self.findings.skipped.values() if why in other), key=len)
            names.setdefault(fullest, []).append(name.replace("_", " "))
        return [f"{why}; not checked: {', '.join(group)}" for why, group in names.items()]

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
            "confusion": tables.confusion(self.labels, self.predicted_label),
            "bouts": tables.by_bout(data, self.findings, self.label_findings),
            "reference": None if figures is None else {name: asdict(figure) for name, figure in figures.items()},
            "notes": [str(note) for note in self.notes],
        }
