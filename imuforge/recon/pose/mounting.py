"""How a sensor sits on its bone, found from the motion itself."""

from dataclasses import dataclass

import numpy as np

from imuforge.body.placements import Placement
from imuforge.body.skeleton import ARM
from imuforge.core.arrays import Floats, norms
from imuforge.nets.runner import Weights, run
from imuforge.recon.pose.networks import MOUNT, MOUNT_TICKS, mount_inputs, mount_label, sureness, window_axes
from imuforge.signal.windows import cut, spread_starts

_ON_STRANGERS = 1.5
"""The network is surer of people whom it never saw than it should be."""
_HOP_TICKS, _MOST_WINDOWS = 8, 400
_LEAST_STANDING_TICKS, _QUIET, _PLAUSIBLY_UPRIGHT = 30, 0.1, np.cos(0.5)


@dataclass(frozen=True, eq=False)
class Seat:
    """`axes` has the bone's forward, left and up as columns, in the sensor's axes, to within about `doubt_rad`."""

    axes: Floats
    doubt_rad: float


class SeatEvidence:
    """Adds up what each window says. A sure one, as of a walk, outweighs any number in which the limb hardly moves."""

    def __init__(self, placement: Placement, weights: Weights) -> None:
        self._label, self._weights, self._hangs_freely = mount_label(placement), weights, placement.spot.limb in ARM
        self._pull, self._weight = np.zeros((2, 3)), np.full(2, 1e-9)
        self._standing_up, self._standing_ticks = np.zeros(3), 0

    def add(self, ticks: Floats) -> None:
        """A stretch with no gap in it."""
        ticks = np.pad(ticks, ((0, max(MOUNT_TICKS - len(ticks), 0)), (0, 0), (0, 0)), "edge")
        count = min((len(ticks) - MOUNT_TICKS) // _HOP_TICKS + 1, _MOST_WINDOWS)
        windows = cut(ticks, MOUNT_TICKS, spread_starts(len(ticks), MOUNT_TICKS, count))
        for half_turn in (np.array([1, 1, 1]), np.array([-1, -1, 1])):
            axes = window_axes(windows) * half_turn
            said = sureness(run(MOUNT, self._weights, mount_inputs(windows, axes, self._label))) @ axes.swapaxes(1, 2)
            self._pull += (said * norms(said)[..., None] ** 2).sum(axis=0)
            self._weight += (norms(said) ** 2).sum(axis=0)

    def add_standing(self, ticks: Floats) -> None:
        """Ticks in which the person stands. The trunk and the legs are then upright by definition."""
        quiet = ticks[norms(ticks[:, 1]) < _QUIET, 0]
        self._standing_up += quiet.sum(axis=0)
        self._standing_ticks += len(quiet)

    def seat(self) -> Seat:
        left, up = self._pull / self._weight[:, None] + 1e-9 * np.eye(3)[1:]
        doubt_rad = _ON_STRANGERS * float(np.sqrt(2 / min(norms(left), norms(up))))
        up, standing = up / norms(up), self._standing_up / (norms(self._standing_up) + 1e-9)
        if (
            self._standing_ticks >= _LEAST_STANDING_TICKS
            and up @ standing > _PLAUSIBLY_UPRIGHT
            and not self._hangs_freely
        ):
            up = standing
        forward = np.cross(left, up) / norms(np.cross(left, up))
        return Seat(np.column_stack([forward, np.cross(up, forward), up]), min(doubt_rad, np.pi))
