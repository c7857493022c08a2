"""The web player, as parts for any offline page: `assets()` once, then as many players as wanted."""

import html
import json
from dataclasses import asdict
from functools import cache
from importlib.resources import files

from imuforge.core.scene import Scene
from imuforge.viewer.payload import payload
from imuforge.viewer.style import Style
from imuforge.viewer.themes import AXES_RGB, BY_NAME

__all__ = ["assets", "page", "payload", "player", "script_json"]

_SCRIPTS = (
    "unpack",
    "motion",
    "wording",
    "camera",
    "paint",
    "ground",
    "trails",
    "solids",
    "picture",
    "plots",
    "elements",
    "charts",
    "readout",
    "gestures",
    "keys",
    "controls",
    "player",
)
_NO_NETWORK = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


@cache
def assets() -> str:
    """A <style> and a <script> that define `ImuforgePlayer.mount(element, payload, options)`."""
    folder = files("imuforge.viewer") / "web"
    script = "\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    styles = (folder / "player.css").read_text(encoding="utf-8")
    return f'<style>\n{styles}</style>\n<script>\n(() => {{\n"use strict";\n{_colors()}{script}}})();\n</script>'


def _colors() -> str:
    """The window's colours, so that they are written in one place."""
    themes = {name: asdict(theme) for name, theme in BY_NAME.items()}
    text = json.dumps([themes, AXES_RGB], default=lambda color_rgb: (255 * color_rgb).round().astype(int).tolist())
    return f"const [THEMES, AXIS_COLORS] = {text};\n"


def script_json(value: object) -> str:
    """JSON that cannot end the <script> it stands in, whatever text it holds."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def player(
    scene: Scene,
    style: Style | None = None,
    *,
    compact: bool = False,
    autoplay: bool = True,
    loop: bool = True,
    labels: bool = True,
) -> str:
    """A <div> that becomes a player once the page has loaded. Without `labels`, it has no readout and no names."""
    options = {"compact": compact, "autoplay": autoplay, "loop": loop, "labels": labels}
    content = script_json({"payload": payload(scene, style, anonymous=not labels), "options": options})
    return f'<div data-imuforge-player><script type="application/json">{content}</script></div>'


def page(scene: Scene, style: Style | None = None) -> str:
    """A whole page with one player that fills the window."""
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">
<link rel="icon" href="data:,">
<title>{html.escape(scene.title or "imuforge").encode("ascii", "xmlcharrefreplace").decode()}</title>
{assets()}
</head>
<body class="ifp-page">
<noscript>This player needs JavaScript. It uses no network.</noscript>
{player(scene, style)}
</body>
</html>
"""
