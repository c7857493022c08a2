"""Every window's findings, to sort, filter and look up. `web/gallery.js` is the other half."""

import base64
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from imuforge.core.arrays import Bools, Ints
from imuforge.validate.labels import DOUBTFUL
from imuforge.validate.pages.exhibits import LONGEST_SHOWN_S, exhibits
from imuforge.validate.pages.markup import Markup, tag, web_file
from imuforge.validate.result import Validation
from imuforge.validate.scenes import legend
from imuforge.viewer import embed

_PER_PAGE = 10
_ORDERS = {"worst": "worst first", "typical": "typical first", "best": "best first", "number": "by number"}


def gallery(result: Validation) -> Markup:
    kinds, orders = _kinds(result), _orders(result)
    labels = {str(name) or "(no label)": result.labels == name for name in np.unique(result.labels)}
    shown, beside = exhibits(result, _by_interest(orders, [*labels.values(), *kinds.values()], result.given.finite))
    content = {
        "perPage": _PER_PAGE,
        "orders": {name: order.tolist() for name, order in orders.items()},
        "labels": [_bits(rows) for rows in labels.values()],
        "kinds": [_bits(rows) for rows in kinds.values()],
        "exhibits": shown,
        "beside": beside,
        "animated": result.given.form.can_animate,
        "undrawable": np.flatnonzero(~result.given.finite).tolist(),
        **_findings(result),
    }
    controls = tag(
        "form.controls",
        _menu("Sort", "order", _ORDERS),
        _menu("Label", "label", _counted(labels)),
        _menu("Show", "kind", _counted(kinds)),
        tag("label", "Window", tag("input", name="window", type="number", min=0, max=len(result) - 1)),
        autocomplete="off",
    )
    pager = tag("nav.pager", tag("button.earlier", "Previous"), tag("span", role="status"), tag("button.later", "Next"))
    return tag(
        "div.gallery",
        tag("p.quiet", _how_drawn(result)),
        tag("noscript", "The list of windows needs JavaScript, but no network. --scores writes it as a table."),
        controls,
        pager,
        tag("div", id="windows"),
        pager,
        tag("details", tag("summary", "The numbers of these windows"), tag("p", id="numbers")),
        tag("script", Markup(embed.script_json(content)), id="findings", type="application/json"),
        tag("script", web_file("gallery.js")),
    )


def _how_drawn(result: Validation) -> str:
    data, form = result.given.data, result.given.form
    words = [
        "Each is drawn from its own signals alone, as on a treadmill: steady travel and climb leave no trace in so"
        f" short a window. {legend(result.placement)}"
        if form.can_animate
        else f"These are not animated, because {form.lack()}."
    ]
    if form.can_animate and result.assumptions and result.placement is not None:
        words.append("The placement is assumed, as the verdict says.")
    if len(data.placements) > 1:
        words.append(f"Of the sensors, the {data.placement} is shown.")
    if data.duration_s > LONGEST_SHOWN_S:
        words.append(f"Only the first {LONGEST_SHOWN_S:g} s of each are shown.")
    return " ".join(words)


def _orders(result: Validation) -> dict[str, Ints]:
    """From the values that `--scores` holds, with ties in the order of the input."""
    values = result.plausibility.astype(np.float32)
    keys = {"worst": values, "typical": np.abs(values - np.median(values)), "best": -values}
    return {name: np.argsort(key, kind="stable") for name, key in keys.items()}


def _kinds(result: Validation) -> dict[str, Bools]:
    """What the list can be narrowed to, as far as there are such windows."""
    findings = result.findings
    kinds = {
        "rejected": ~result.accepted,
        "accepted": result.accepted,
        "unlike their label": result.mislabelled,
        "label in doubt": result.label_findings.verdicts == DOUBTFUL,
        "repeats": result.repeat_of >= 0,
    }
    if result.comparison is not None:
        kinds["copies of the reference"] = result.comparison.copy_of >= 0
    for cause in result.causes:
        if cause in findings.severities:
            kinds[f"fail {cause.replace('_', ' ')}"] = findings.severities[cause] > 1
        else:
            kinds[cause] = findings.faults == cause
    return {name: rows for name, rows in kinds.items() if rows.any()}


def _by_interest(orders: dict[str, Ints], groups: list[Bools], finite: Bools) -> list[int]:
    """Every window that can be drawn, starting with those that head some list."""
    worst, *others = (order[finite[order]] for order in orders.values())
    heads = [order[:_PER_PAGE] for order in (*others, *(worst[rows[worst]] for rows in groups))]
    in_turn = (row for rows in zip_longest(*heads) for row in rows if row is not None)
    return list(dict.fromkeys(map(int, chain(worst[:_PER_PAGE], in_turn, worst))))


def _findings(result: Validation) -> dict[str, Any]:
    """A row a window. Words stand once, in `words`, since thousands of windows share them."""
    words: dict[str, int] = {}
    # Rounding must not carry a rejected window up to the limit.
    scores = np.where(result.accepted, result.plausibility, np.minimum(result.plausibility, 0.49))
    columns = zip(scores, result.labels, result.predicted_label, result.label_findings.verdicts, strict=True)
    rows = [
        [words.setdefault(str(word), len(words)) for word in (f"{score:.2f}", *facts, *result.reasons_for(index))]
        for index, (score, *facts) in enumerate(columns)
    ]
    return {"rows": rows, "words": list(words)}


def _bits(rows: Bools) -> str:
    return base64.b64encode(np.packbits(rows, bitorder="little").tobytes()).decode("ascii")


def _counted(groups: dict[str, Bools]) -> dict[str, str]:
    return {"": "all"} | {str(n): f"{name} ({rows.sum():,})" for n, (name, rows) in enumerate(groups.items())}


def _menu(title: str, name: str, options: dict[str, str]) -> Markup:
    choices = (tag("option", text, value=value) for value, text in options.items())
    return tag("label", title, tag("select", *choices, name=name))
