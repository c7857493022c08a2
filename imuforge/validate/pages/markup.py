"""Building pages so that text stays text: everything is escaped unless it was made here."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from imuforge.viewer import embed

_NO_NETWORK = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


class Markup(str):
    """HTML that is safe as it is."""


def tag(element: str, *children: object, **attributes: object) -> Markup:
    """`tag("p.note", text)` is a paragraph of class note. An underscore in an attribute's name is a hyphen."""
    name, *classes = element.split(".")
    attributes = ({"class": " ".join(classes)} if classes else {}) | attributes
    written = "".join(f' {key.strip("_").replace("_", "-")}="{escape(str(v))}"' for key, v in attributes.items())
    if name in ("img", "input", "meta", "link"):
        return Markup(f"<{name}{written}>")
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def joined(children: Iterable[object]) -> Markup:
    return Markup("".join(child if isinstance(child, Markup) else escape(str(child)) for child in children))


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", name) for name in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div.scroll", tag("table", head, body))


def web_file(name: str) -> Markup:
    return Markup((files("imuforge.validate.pages") / "web" / name).read_text(encoding="utf-8"))


def document(title: str, style: str, *body: object, players: bool = True) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_NO_NETWORK),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag("style", web_file("page.css"), web_file(style)),
        Markup(embed.assets() if players else ""),
    )
    page = f"<!doctype html>\n{tag('html', head, tag('body', tag('main', *body)), lang='en')}\n"
    return page.encode("utf-8", "replace").decode()  # a file's name may hold bytes that are no text
