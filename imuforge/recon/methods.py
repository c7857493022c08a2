"""The table of methods. Each is imported only when it is used."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from imuforge.recon.piece import Piece
    from imuforge.recon.result import Estimate

ON_THE_BODY = ("hand", "pocket", "waist")
MODELLED = ("free", *ON_THE_BODY, "foot")
"""The placements with models of their own. Every other row of `body.placements` moves like one of these."""
DEFAULT_METHODS = {"free": "smoother", "foot": "zupt"} | dict.fromkeys(ON_THE_BODY, "steps")


@dataclass(frozen=True)
class Method:
    """`entry` is "module:function" under `imuforge.recon`, for a function (piece, placement) -> Estimate.

    `is_local` says that each moment's motion follows from the minutes around it, so that a day can be taken in parts.
    """

    entry: str
    placements: tuple[str, ...]
    drift_bound: str
    is_local: bool = True

    def load(self) -> "Callable[[Piece, str], Estimate]":
        module, name = self.entry.split(":")
        function: Callable[[Piece, str], Estimate] = getattr(importlib.import_module(f"imuforge.recon.{module}"), name)
        return function


_BY_SPEED = "speed comes from the signal, not from integration; error grows with distance and with heading drift"

METHODS = {
    "smoother": Method(
        "free.smoother:estimate", ("free",), "rests, and a prior that the motion stays in a bounded space"
    ),
    "zupt": Method("foot.zupt:estimate", ("foot",), "the foot stands still once in each stride"),
    "steps": Method("walking.steps:estimate", ON_THE_BODY, "each step has a length; error grows with distance walked"),
    "pdr3d": Method("pdr3d.batch:estimate", ON_THE_BODY, "each step has a length; position is frozen when still"),
    "speed-classic": Method("speed.methods:classic", ON_THE_BODY, _BY_SPEED),
    "speed-gp": Method("speed.methods:gaussian_process", ON_THE_BODY, _BY_SPEED),
    "speed-resnet": Method("speed.methods:resnet", ON_THE_BODY, _BY_SPEED),
    "speed-crnn": Method("speed.methods:crnn", ON_THE_BODY, _BY_SPEED),
    "speed-hybrid": Method("speed.methods:hybrid", ON_THE_BODY, _BY_SPEED),
    "gdsr": Method("gdsr.method:estimate", ("free",), "the motion is a chain of curves from a geometric library"),
    "strapdown": Method("inertial:strapdown", MODELLED, "nothing: error grows with the square of time", is_local=False),
    "zvc": Method("inertial:zero_velocity", ("free",), "velocity is zero at rests and at both ends"),
    "wavelet": Method("inertial:wavelet", ("free",), "nothing: denoising leaves bias and tilt error", is_local=False),
    "emd": Method("inertial:emd_wavelet", ("free",), "nothing: denoising leaves bias and tilt error", is_local=False),
}
