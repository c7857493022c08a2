"""The survey's page. It is given animations and the names to choose from, and never the key."""

from collections.abc import Sequence
from typing import Any

from imuforge.core.scene import Scene
from imuforge.validate.pages.markup import Markup, document, tag, web_file
from imuforge.viewer import embed
from imuforge.viewer.style import Style

_INSTRUCTIONS = (
    "Each animation shows a motion sensor that someone wears, as if on a treadmill. Look at the examples, then pick"
    " the activity. Drag a picture to turn it. Nothing leaves this page until you save."
)


def survey_page(content: dict[str, Any], examples: Sequence[tuple[str, Scene]], credit: str, style: Style) -> str:
    """`content` has the survey's `id`, `version` and `choices`, and the payloads of its `questions`."""
    finish = tag(
        "div.row.finish",
        tag("input", id="rater", placeholder="Your name", aria_label="Your name", maxlength=80),
        tag("button", "Save answers", id="save"),
        tag("button", "Next rater", id="leave"),
        tag("p.quiet", id="status", role="status"),
        id="finish",
    )
    question = tag(
        "section",
        tag("h2", id="question"),
        tag("div", id="stage"),
        tag("div.row", id="choices"),
        tag("nav.row", id="steps", aria_label="Questions"),
        id="asking",
    )
    gate = tag("section", tag("h2", "Who is rating?"), tag("div.row", id="raters"), id="gate", hidden="")
    figures = [
        tag("figure", tag("figcaption", label), Markup(embed.player(scene, style, compact=True, labels=False)))
        for label, scene in examples
    ]
    return document(
        "Activity survey",
        "survey.css",
        tag("h1", "Activity survey"),
        tag("p.quiet", _INSTRUCTIONS),
        tag("noscript", "This page needs JavaScript. It uses no network."),
        tag(
            "div.layout",
            gate,
            question,
            tag("section", tag("h2", "Examples"), tag("div.examples", *figures), tag("p.quiet", tag("small", credit))),
        ),
        finish,
        tag("script", Markup(embed.script_json(content)), id="survey", type="application/json"),
        tag("script", web_file("answers.js"), web_file("survey.js")),
    )
