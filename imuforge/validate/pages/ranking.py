"""Several sets on one offline page: their order, where it is in doubt, and what each one fails."""

from collections.abc import Callable, Iterable, Sequence

from imuforge.validate.comparison import FIGURES, Interval, share_interval
from imuforge.validate.pages.markup import Markup, document, joined, table, tag
from imuforge.validate.ranking import Entry, Ranking
from imuforge.validate.score import PARTS
from imuforge.validate.wording import percent

_TONES = {"pass": "good", "partial": "warn", "fail": "bad"}
_WIDTH = 200


def ranking_page(ranking: Ranking) -> str:
    entries = ranking.entries
    sections = {
        "Order": _order(ranking),
        "What the score is made of": _parts(ranking),
        "Why they fail": _problems(entries),
        "Windows that each check rejects": _checks(entries),
        "Plausible windows by label": _labels(entries),
        "Against real data": _figures(entries),
        "How they were read": tag("ul.quiet", *(tag("li", note) for note in ranking.notes)) if ranking.notes else "",
    }
    caveats = tag("ul", *(tag("li", _sentence(text)) for text in ranking.caveats))
    return document(
        f"Ranking of {len(entries)} sets",
        "ranking.css",
        tag("header", tag("p.quiet", "Ranking of"), tag("h1", f"{len(entries)} sets of windows")),
        tag("section.headline", tag("h2", f"{ranking.headline}."), caveats),
        *(tag("section", tag("h2", title), content) for title, content in sections.items() if content),
        players=False,
    )


def _order(ranking: Ranking) -> Markup:
    rows = [
        (
            entry.rank,
            tag("b", entry.name),
            _figure(entry.score, "#.3g"),
            _whisker(entry.score),
            _figure(share_interval(entry.result.accepted), ".1%"),
            tag(f"span.chip.{_TONES[entry.result.verdict]}", entry.result.verdict),
            ", ".join(entry.ties) or "none",
        )
        for entry in ranking.entries
    ]
    how = (
        "The score runs from 0 to 1, and the ranges are 95% intervals over the windows. Two sets cannot be told apart"
        " where the interval of their difference holds 0; more windows narrow it. A rank counts only the sets that are"
        " surely better."
    )
    header = ("Rank", "Set", "Score", "0 to 1", "Plausible", "Verdict", "Cannot be told from")
    return joined([tag("p.quiet", how), table(header, rows)])


def _parts(ranking: Ranking) -> Markup:
    header = [joined([name.capitalize(), tag("small", PARTS[name])]) for name in ranking.parts]
    rows = [(tag("b", entry.name), *map(_figure, entry.parts.values())) for entry in ranking.entries]
    return joined([tag("p.quiet", "The score is their product."), table(("Set", *header), rows)])


def _problems(entries: Sequence[Entry]) -> Markup | str:
    rows = [
        (tag("b", entry.name), tag("ul", *(tag("li", _sentence(text)) for text in entry.result.problems)))
        for entry in entries
        if entry.result.problems
    ]
    return table(("Set", "Problems"), rows) if rows else ""


def _checks(entries: Sequence[Entry]) -> Markup | str:
    causes = {entry.name: entry.result.causes for entry in entries}
    worst = {cause: max(own.get(cause, 0) for own in causes.values()) for own in causes.values() for cause in own}

    def cell(entry: Entry, cause: str) -> Markup:
        share = causes[entry.name].get(cause, 0.0)
        return tag("span.quiet", "not run") if cause in entry.result.findings.skipped else _shaded(share, share)

    return _grid("Check", sorted(worst, key=lambda cause: -worst[cause]), entries, cell)


def _labels(entries: Sequence[Entry]) -> Markup | str:
    def cell(entry: Entry, label: str) -> Markup:
        accepted = entry.result.accepted[entry.result.labels == label]
        return _shaded(accepted.mean(), 1 - accepted.mean()) if len(accepted) else tag("span.quiet", "none made")

    return _grid(
        "Label", sorted({label for e in entries for label in e.result.labels.tolist() if label}), entries, cell
    )


def _figures(entries: Sequence[Entry]) -> Markup | str:
    compared = [(entry.name, entry.result.comparison) for entry in entries if entry.result.comparison]
    if not compared:
        return ""
    rows = []
    for name, (title, meaning) in FIGURES.items():
        if any(figures := [comparison.figures.get(name) for _, comparison in compared]):
            cells = [_figure(figure.generated) if figure else "" for figure in figures]
            baseline = _figure(next(figure for figure in figures if figure).real)
            rows.append((joined([tag("b", title), tag("small", meaning)]), *cells, baseline))
    peers = "Other real people" if compared[0][1].by_subject else "Real against real"
    return table(("Figure", *(name for name, _ in compared), peers), rows)


def _grid(
    title: str, names: Iterable[str], entries: Sequence[Entry], cell: Callable[[Entry, str], Markup]
) -> Markup | str:
    rows = [(tag("b", name), *(cell(entry, name) for entry in entries)) for name in names]
    return table((title, *(entry.name for entry in entries)), rows) if rows else ""


def _shaded(share: float, badness: float) -> Markup:
    return tag("span.share", percent(share), style=f"background:rgb(200 50 45 / {0.5 * badness:.2f})")


def _figure(interval: Interval, style: str = ".2f") -> Markup:
    ends = tag("span.quiet", f"{interval.low:{style}}–{interval.high:{style}}")
    return tag("span.figure", f"{interval.value:{style}} ", ends)


def _whisker(interval: Interval) -> Markup:
    low, value, high = (f"{5 + (_WIDTH - 10) * v:.1f}" for v in (interval.low, interval.value, interval.high))
    marks = tag("rect", x=5, width=_WIDTH - 10, height=16), tag("path", d=f"M{low} 8H{high}")
    return tag(
        "svg.whisker", *marks, tag("circle", cx=value, cy=8, r=3), viewBox=f"0 0 {_WIDTH} 16", aria_hidden="true"
    )


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}.".replace("fail `", "fail “").replace("`", "”")
