"""Findings as lines for a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from imuforge.validate.comparison import FIGURES
from imuforge.validate.ranking import Ranking
from imuforge.validate.result import Validation
from imuforge.validate.wording import percent

_MOST_ROWS = 20


def validation_lines(result: Validation) -> Iterator[str]:
    summary = result.to_dict()
    labels = "" if result.label_match is None else f"; {percent(result.label_match)} look like their label"
    yield f"{result.verdict}: {result.accepted.sum():,} of {len(result):,} windows are plausible{labels}"
    yield from (f"  - {line}" for line in (*result.problems, *result.limitations))
    yield f"score {result.score.value:.3g} ({result.score.low:.3g}-{result.score.high:.3g}), to compare generators by"
    yield from _groups("label", summary["classes"])
    failed = sorted(summary["checks"].items(), key=lambda item: -item[1]["failed"])
    rows = [(name, _share(check["failed"]), check["question"]) for name, check in failed if check["failed"] >= 0.02]
    yield from _table(("check", "fail", ""), rows)
    figures = summary["reference"] or {}
    ranges = {
        name: ["{value:.2f} ({low:.2f}-{high:.2f})".format(**s) for s in f.values()] for name, f in figures.items()
    }
    peers = "other real people" if result.comparison and result.comparison.by_subject else "real against real"
    yield from _table(("", "this set", peers), [(FIGURES[n][0], *pair) for n, pair in ranges.items()])
    bouts = summary["bouts"] or {}
    yield from _groups("bout", {f"{n} ({row['finding']})": row for n, row in bouts.items() if row["finding"] != "ok"})


def ranking_lines(ranking: Ranking) -> Iterator[str]:
    yield ranking.headline
    yield from (f"  - {line}" for line in ranking.caveats)
    rows = [
        (
            entry.rank,
            entry.name,
            f"{entry.score.value:.3g} ({entry.score.low:.3g}-{entry.score.high:.3g})",
            *(f"{entry.parts[name].value:.2f}" for name in ranking.parts),
            _share(float(entry.result.accepted.mean())),
            entry.result.verdict,
            ", ".join(entry.ties),
        )
        for entry in ranking.entries
    ]
    yield from _table(("", "set", "score (95%)", *ranking.parts, "plausible", "verdict", "cannot be told from"), rows)


def survey_lines(score: Mapping[str, Any]) -> Iterator[str]:
    low, high = score["accuracy_interval"]
    yield f"accuracy {score['accuracy']:.0%} ({low:.0%}-{high:.0%}), where guessing gives {score['chance']:.0%}"
    yield f"raters: {score['raters']}; answers: {score['answers']}"
    if score["reference"]:
        yield f"accuracy on the reference's real windows: {score['reference']['accuracy']:.0%}"
    if score["fleiss_kappa"] is not None:
        yield f"agreement between raters {score['agreement']:.0%}; Fleiss' kappa {score['fleiss_kappa']:.2f}"
    names = ("precision", "recall", "f1")
    rows = [*score["classes"].items(), ("(mean)", score)]
    yield from _table(("label", *names), [(label, *(f"{row[name]:.2f}" for name in names)) for label, row in rows])
    counts = score["confusion"]
    yield from _table(("label \\ answer", *next(iter(counts.values()))), [(n, *r.values()) for n, r in counts.items()])


def _groups(title: str, groups: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    rows = [
        (
            name or "(none)",
            g["windows"],
            _share(g["accepted"]),
            _share(g["label_match"]),
            g["looks_like"],
            g["fails_most"],
        )
        for name, g in groups.items()
    ]
    yield from _table((title, "windows", "plausible", "match", "looks like", "fails most"), rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        yield f"and {len(rows) - _MOST_ROWS} more; see --json"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    cells = [[" ".join(str(cell).split()) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if len(cells) > 1:
        yield ""
        yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _share(share: float | None) -> str:
    return "-" if share is None else percent(share)
