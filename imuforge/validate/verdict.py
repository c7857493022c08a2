"""Why a set fails, in words."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from imuforge.core.arrays import Bools, Ints, Strings
from imuforge.validate import tables
from imuforge.validate.comparison import Comparison, share_interval
from imuforge.validate.findings import Findings
from imuforge.validate.labels import MISMATCH, LabelFindings
from imuforge.validate.wording import apart, percent

_MOST_REPEATED = 0.5
_MOST_COPIED = 0.1
_LEAST_DIVERSITY = 0.5
_BROKEN_LABEL, _WRONG_LABEL = 2 / 3, 1 / 3
"""One label fails the set where it has less than these parts of the shares asked for: of plausible windows, and of
matching ones. Real people differ from label to label, so a label gets more room than the set."""
_MOST_NAMED = 8


def causes(findings: Findings, rows: Bools | slice = slice(None)) -> dict[str, float]:
    """The share of these windows that each cause rejects, largest first: a check's name, or an outright fault."""
    shares = {name: float(np.mean(severities[rows] > 1)) for name, severities in findings.severities.items()}
    faults = findings.faults[rows]
    shares |= {str(fault): float(np.mean(faults == fault)) for fault in np.unique(faults) if fault}
    return dict(sorted(((name, share) for name, share in shares.items() if share), key=lambda item: -item[1]))


def of_plausibility(findings: Findings, labels: Strings, asked: float) -> Iterator[str]:
    accepted = findings.plausibility >= 0.5
    if accepted.mean() < asked:
        found, wanted = apart(float(accepted.mean()), asked, "%")
        found = f"only {percent(accepted.mean()) if found == '0%' else found}" if accepted.any() else "none"
        yield f"{found} of the windows are plausible; {wanted} is asked for ({_chief_causes(findings, slice(None))})"
    names = np.unique(labels) if len(set(labels.tolist())) > 1 else ()
    broken = [name for name in names if _falls_short(accepted[labels == name], asked, _BROKEN_LABEL)]
    if len(broken) == len(names) and accepted.mean() < asked:
        return  # no label stands out
    for name in broken[:_MOST_NAMED]:
        rows = labels == name
        counted = f"{accepted[rows].sum():,} of its {rows.sum():,} windows are plausible"
        yield f"the label {str(name)!r} is broken: {counted} ({_chief_causes(findings, rows)})"
    if len(broken) > _MOST_NAMED:
        yield f"{len(broken) - _MOST_NAMED} more labels are broken"


def of_labels(found: LabelFindings, labels: Strings, asked: float) -> Iterator[str]:
    share, checked = tables.match_share(found.verdicts), found.verdicts != ""
    if share is None:
        return
    if share < asked:
        shown, wanted = apart(share, asked, "%")
        yield f"{f'only {shown}' if share else 'none'} look like their label; {wanted} is asked for"
    wrong = found.verdicts == MISMATCH
    names = [
        n for n in np.unique(labels[checked]) if _falls_short(~wrong[checked & (labels == n)], asked, _WRONG_LABEL)
    ]
    for name in names[:_MOST_NAMED]:
        rows = checked & (labels == name)
        seen = Counter(found.predicted[rows & wrong].tolist()).most_common(1)[0][0]
        counted = f"{(rows & ~wrong).sum():,} of its {rows.sum():,} windows look like it"
        yield f"the label {str(name)!r} is wrong: {counted}, and the rest are most often like {seen}"


def of_variety(repeat_of: Ints, comparison: Comparison | None) -> Iterator[str]:
    if (repeated := float((repeat_of >= 0).mean())) > _MOST_REPEATED:
        yield f"mode collapse: {percent(repeated)} of the windows repeat an earlier one"
    figures = {} if comparison is None else comparison.figures
    if "diversity" in figures and figures["diversity"].generated.high < _LEAST_DIVERSITY:
        yield f"mode collapse: they have {percent(figures['diversity'].generated.value)} of real data's variety"
    if "copies" in figures and figures["copies"].generated.low > figures["copies"].real.high + _MOST_COPIED:
        yield f"{percent(figures['copies'].generated.value)} of the windows are copies of the reference"


def _falls_short(good: Bools, asked: float, part: float) -> bool:
    """Far below what is asked for, and not by the chance of a small sample."""
    share = share_interval(good)
    return share.value < part * asked and share.high < asked


def _chief_causes(findings: Findings, rows: Bools | slice) -> str:
    chief = list(causes(findings, rows).items())[:3]
    return "; ".join(
        f"{percent(share)} fail `{name}`" if name in findings.severities else f"in {percent(share)}, {name}"
        for name, share in chief
    )
