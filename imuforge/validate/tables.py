"""Findings summed up by check, by label and by bout, as plain values."""

from collections import Counter
from typing import Any

import numpy as np

from imuforge.core.arrays import Ints, Strings
from imuforge.formats.window_sets.arrays import Generated
from imuforge.validate.checks import CHECKS
from imuforge.validate.findings import ONE_BODY, TOGETHER, Findings
from imuforge.validate.labels import DOUBTFUL, MISMATCH, LabelFindings

Table = dict[str, dict[str, Any]]
_BAD_BOUT_SHARE = 0.4
"""A bout with less than this share of plausible windows is broken, and with less of matching ones mislabelled."""


def match_share(verdicts: Strings) -> float | None:
    checked = verdicts[verdicts != ""]
    return float((checked != MISMATCH).mean()) if (checked != DOUBTFUL).any() else None


def by_check(findings: Findings) -> Table:
    about: dict[str, tuple[str, str]] = {check.name: (check.family, check.question) for check in CHECKS}
    about[TOGETHER] = ("overall", "Are the checks, taken together, as good as for real data?")
    about[ONE_BODY] = ("learned", "Could all the sensors be on one body?")
    return {
        name: {"family": about[name][0], "question": about[name][1], "failed": float((severities > 1).mean())}
        for name, severities in findings.severities.items()
    }


def by_group(groups: Strings, findings: Findings, labels: LabelFindings) -> Table:
    table = {}
    for name in dict.fromkeys(groups.tolist()):
        rows = np.flatnonzero(groups == name)
        failures = {check: int((s[rows] > 1).sum()) for check, s in findings.severities.items()}
        worst = max(failures, key=lambda check: (failures[check], check != TOGETHER))
        faults = Counter(findings.faults[rows].tolist())
        fault = max(faults, key=lambda text: faults[text] * bool(text))
        table[name] = {
            "windows": len(rows),
            "accepted": float((findings.plausibility[rows] >= 0.5).mean()),
            "median_plausibility": float(np.median(findings.plausibility[rows])),
            "label_match": match_share(labels.verdicts[rows]),
            "looks_like": _looks_like(labels, rows),
            "fails_most": fault if fault and faults[fault] > failures[worst] else worst if failures[worst] else "",
        }
    return dict(sorted(table.items()))


def _looks_like(labels: LabelFindings, rows: Ints) -> str:
    """The commonest of what is seen; where most are unlike their label, the commonest among those."""
    share = match_share(labels.verdicts[rows])
    rows = rows[labels.verdicts[rows] == MISMATCH] if share is not None and share < 0.5 else rows
    seen = Counter(name for name in labels.predicted[rows].tolist() if name)
    return str(seen.most_common(1)[0][0]) if seen else ""


def by_bout(data: Generated, findings: Findings, labels: LabelFindings) -> Table | None:
    """Bouts of recordings; for ready-made windows, each person's windows of each label."""
    bouts = data.bouts
    if bouts is None and data.subjects is not None:
        bouts = data.subjects if data.labels is None else np.char.add(np.char.add(data.subjects, " "), data.labels)
    if bouts is None:
        return None
    table = by_group(bouts, findings, labels)
    for row in table.values():
        wrong = row["label_match"] is not None and row["label_match"] < _BAD_BOUT_SHARE
        row["finding"] = "broken" if row["accepted"] < _BAD_BOUT_SHARE else "mislabelled" if wrong else "ok"
    return table


def confusion(claimed: Strings, labels: LabelFindings) -> dict[str, dict[str, int]]:
    """Counts by what is claimed, then by what is seen. Every row has the same columns, the claimed ones first.

    A label that no recogniser knows has no row, since nothing that is seen could agree with it.
    """
    shown = (labels.predicted != "") & ((claimed == "") | ~np.isnan(labels.chances))
    counts = Counter(zip(claimed[shown].tolist(), labels.predicted[shown].tolist(), strict=True))
    rows, seen = sorted({row for row, _ in counts}), {column for _, column in counts}
    columns = [row for row in rows if row] + sorted(seen - set(rows))
    return {row: {column: counts[row, column] for column in columns} for row in rows}
