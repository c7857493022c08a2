"""What the tests of the page and of the window look for."""

import base64
import io

import numpy as np
from PIL import Image

from imuforge.viewer.colors import ACTIVITY_COLORS

PLAYER = "document.querySelector('[data-imuforge-player]').imuforgePlayer"
BLUE, GREEN = (38, 115, 230), (26, 178, 51)
WALK, JOG = (tuple(bytes.fromhex(ACTIVITY_COLORS[name])) for name in ("walk", "jog"))


def settled(page):
    """Wait until the camera has come to rest and all is drawn."""
    page.wait_for_function(f"() => {PLAYER}.visible && !{PLAYER}.rig.gliding && !{PLAYER}.request")


def asked(page, expression):
    settled(page)
    return page.evaluate(f"{PLAYER}.{expression}")


def picture(page, canvas=".ifp-picture"):
    settled(page)
    data = page.locator(canvas).evaluate("async (canvas) => canvas.toDataURL().split(',')[1]")
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB"), dtype=int)


def where(pixels, color, within=12):
    return np.argwhere(np.abs(np.asarray(pixels, dtype=int) - color).max(axis=2) < within)
