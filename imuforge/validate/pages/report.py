"""The report: one offline page, verdict first."""

import re
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from imuforge.validate.checks import CHECKS
from imuforge.validate.comparison import FIGURES, Comparison
from imuforge.validate.pages.gallery import gallery
from imuforge.validate.pages.markup import Markup, document, joined, table, tag
from imuforge.validate.pages.plots import bar, histogram, interval_plot
from imuforge.validate.result import Validation
from imuforge.validate.wording import apart, percent

Summary = Mapping[str, Any]
_VERDICTS = {
    "pass": ("good", "Passes", "That is as many as were asked for."),
    "partial": (
        "warn",
        "Only partly checked",
        "Nothing that could be checked fails, but not all the physics could be.",
    ),
    "fail": ("bad", "Fails", ""),
}
_MOST_CLASSES_IN_MATRIX = 40
_MOST_BOUTS = 100
_MOST_CAUSES, _NOTABLE_SHARE = 3, 0.05


def report_page(result: Validation) -> str:
    summary, name = result.to_dict(), result.given.data.name or "windows"
    sections = {
        "By label": _classes(result, summary) if result.given.data.labels is not None else "",
        "What each label looks like": _confusion(summary),
        "Windows" if result.real is None else "Windows, beside real ones": gallery(result),
        "Checks": _checks(summary),
        "The set against real data": "" if result.comparison is None else _comparison(result.comparison),
        "Bouts": _bouts(summary["bouts"]) if summary["bouts"] else "",
        "How it was read": _provenance(result),
    }
    facts = f"{len(result):,} windows of {summary['window_s']:.3g} s at {summary['rate_hz']:.4g} Hz"
    return document(
        f"Validation of {name}",
        "report.css",
        tag(
            "header", tag("p.quiet", "Validation of"), tag("h1", name), tag("p.quiet", f"{facts} · {result.given.form}")
        ),
        _verdict(result, summary),
        *(tag("section", tag("h2", title), content) for title, content in sections.items() if content),
        players=result.given.form.can_animate,
    )


def _verdict(result: Validation, summary: Summary) -> Markup:
    kind, word, meaning = _VERDICTS[result.verdict]
    counted = f"{result.accepted.sum():,} of the {len(result):,} windows are plausible. {meaning}"
    points = tag("ul", *map(_sentence, [*result.problems, *result.limitations]))
    figures = [("plausible", summary["accepted"], result.min_accepted)]
    figures += [("look like their label", summary["label_match"], result.min_label_match)]
    tiles = [
        tag("div", tag("strong", _share(v, asked)), tag("span", name)) for name, v, asked in figures if v is not None
    ]
    text = tag("div", tag("h2", word), tag("p", counted), points, _causes(summary))
    return tag(
        f"section.verdict.{kind}", text, tag("div.numbers", tag("div.tiles", *tiles), histogram(result.plausibility))
    )


def _causes(summary: Summary) -> Markup | str:
    """The largest causes of rejection, and every outright fault, since the table of checks has no row for those."""
    checks, lines = summary["checks"], []
    for rank, (cause, share) in enumerate(summary["causes"].items()):
        among = f"{percent(share)} of the windows"
        if cause not in checks:
            lines.append(tag("li", tag("b", f"In {among}, "), f"{cause}."))
        elif rank < _MOST_CAUSES and (share >= _NOTABLE_SHARE or (rank == 0 and summary["verdict"] == "fail")):
            lines.append(
                tag("li", f"{checks[cause]['question']} ", tag("b", f"No, in {among}"), f" ({_words(cause)}).")
            )
    return joined([tag("h3", "Why windows are rejected"), tag("ul", *lines)]) if lines else ""


def _classes(result: Validation, summary: Summary) -> Markup:
    header = ("Label", "Windows", "Plausible", "Median plausibility", "Look like the label", "Failed most")
    rows = [
        (name, f"{row['windows']:,}", _against(row["accepted"], result.min_accepted),
         f"{row['median_plausibility']:.2f}", _against(row["label_match"], result.min_label_match),
         _words(row["fails_most"]))
        for name, row in summary["classes"].items()
    ]  # fmt: skip
    return table(header, rows)


def _against(share: float | None, asked: float) -> Markup:
    return bar(None) if share is None else bar(share, "warn" if share < asked else "good", _share(share, asked))


def _share(share: float, asked: float) -> str:
    """One that falls short never reads as what was asked for."""
    return apart(share, asked, "%")[0] if share < asked and percent(share) == percent(asked) else percent(share)


def _confusion(summary: Summary) -> Markup | str:
    counts = summary["confusion"]
    if not 0 < len(counts) <= _MOST_CLASSES_IN_MATRIX:
        return ""
    rows = []
    for claimed, row in counts.items():
        checked = summary["classes"][claimed]["label_match"] is not None
        tones = [("good" if seen == claimed else "bad") if checked else "plain" for seen in row]
        cells = [_cell(count, count / sum(row.values()), tone) for count, tone in zip(row.values(), tones, strict=True)]
        unchecked = tag("small.quiet", "not checked") if claimed and not checked else ""
        rows.append(tag("tr", tag("th", claimed or "no label", unchecked), *cells))
    head = tag("tr", tag("th.quiet", "labelled ↓ looks like →"), *(tag("th", n) for n in next(iter(counts.values()))))
    return tag("div.scroll", tag("table.matrix", tag("thead", head), tag("tbody", *rows)))


def _cell(count: int, share: float, tone: str) -> Markup:
    shade, text = f"--share:{0.9 * share**0.7:.0%}", f"{count:,}" if count else "·"
    return tag(f"td.{tone}" + ".dark" * (share > 0.55), text, style=shade, title=percent(share))


def _checks(summary: Summary) -> Markup:
    ran = [
        (_words(name), check["family"], check["question"], bar(check["failed"], "bad"))
        for name, check in summary["checks"].items()
    ]
    skipped = [
        (
            _words(check.name),
            check.family,
            check.question,
            tag("span.unrun", f"Not run: {summary['skipped'][check.name]}"),
        )
        for check in CHECKS
        if check.name in summary["skipped"]
    ]
    how = (
        "Each is calibrated on real data alone. A window is rejected if it fails any; a few real ones in a hundred do."
    )
    return joined([tag("p.quiet", how), table(("Check", "Kind", "Question", "Windows that fail"), [*ran, *skipped])])


def _comparison(comparison: Comparison) -> Markup:
    rows = []
    for name, figure in comparison.figures.items():
        sides = (figure.generated, figure.real)
        cells = [joined([f"{s.value:.2f} ", tag("span.quiet", f"{s.low:.2f}–{s.high:.2f}")]) for s in sides]
        highest = max(figure.generated.high, figure.real.high, 1.0)
        title, meaning = FIGURES[name]
        rows.append((joined([title, tag("small.quiet", meaning)]), *cells, interval_plot(figure, highest)))
    how = (
        "Real against real is what other people score: some people of the reference, against the rest."
        if comparison.by_subject
        else "Real against real is half of the reference, against the other half. Both halves may hold the same people,"
        " so other real people would score worse; name the reference's subjects, with several in each label."
    ) + " The ranges are 95% intervals."
    header = ("Figure", tag("span.key.made", "This set"), tag("span.key.real", "Real against real"), "")
    return joined([tag("p.quiet", how), tag("div.figures", table(header, rows))])


def _bouts(bouts: Mapping[str, Summary]) -> Markup:
    suspect = sorted(
        (item for item in bouts.items() if item[1]["finding"] != "ok"), key=lambda item: item[1]["accepted"]
    )
    rows = [
        (name, tag("span.chip.bad", row["finding"]), row["windows"], bar(row["accepted"]), bar(row["label_match"]),
         row["looks_like"], _words(row["fails_most"]))
        for name, row in suspect[:_MOST_BOUTS]
    ]  # fmt: skip
    header = ("Bout", "Finding", "Windows", "Plausible", "Look like the label", "Mostly like", "Failed most")
    more = f" The worst {_MOST_BOUTS} are listed." * (len(suspect) > _MOST_BOUTS)
    count = tag("p", f"{len(suspect):,} of {len(bouts):,} bouts look broken or mislabelled.{more}")
    return joined([count, table(header, rows) if rows else ""])


def _provenance(result: Validation) -> Markup:
    credit = (
        f"Made by imuforge {version('imuforge')}. Its calibration for a pocket comes from MotionSense (Malekzadeh,"
        " Clegg, Cavallaro and Haddadi 2019, MIT licence). The cards of its models credit the data behind the rest."
    )
    notes = [tag("li", note) for note in (*result.notes, f"calibrated on {result.calibration}")]
    return joined([tag("ul.quiet", *notes), tag("p.quiet", credit)])


def _sentence(text: str) -> Markup:
    return tag(
        "li", re.sub(r"fail `(\w+)`", lambda found: f"fail “{_words(found[1])}”", f"{text[0].upper()}{text[1:]}.")
    )


def _words(check: str) -> str:
    return check.replace("_", " ")
