"""Describes pieces of signal from a thigh by their mean stride, whichever way up the sensor is."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms

HARMONICS = 8
CHANNELS = ("acc forward", "acc sideways", "acc up", "gyr roll", "gyr pitch", "gyr twist")

_STRIDE_HZ = (0.45, 1.7)
_ORDERS = np.arange(1, HARMONICS + 1)
# Nothing in a piece says which way is forward, or which pocket it is. Each guess flips the signs of some harmonics.
_TURNED = np.array([-1, -1, 1, -1, -1, 1])[:, None] * (-1) ** _ORDERS
_MIRRORED = np.array([1, -1, 1, -1, 1, -1])[:, None]


@dataclass(frozen=True, eq=False)
class Strides:
    """Pieces (N, 6, T) in the axes of `CHANNELS`, with the harmonics (N, 6, `HARMONICS`) of their strides."""

    signals: Floats
    stride_hz: Floats
    harmonics: Floats

    @classmethod
    def of(cls, pieces: Floats, rate_hz: float) -> "Strides":
        """From (N, T, 6). Up is the mean force, and pitch is the swing at the strongest rhythm across that."""
        acc, gyr = pieces[..., :3], pieces[..., 3:]
        up = _unit(acc.mean(axis=1))
        level = gyr - (gyr @ up[..., None]) * up[:, None]
        padded = 4 * pieces.shape[1]
        spectrum, hz = np.fft.rfft(level, padded, axis=1), np.fft.rfftfreq(padded, 1 / rate_hz)
        plausible = (hz > _STRIDE_HZ[0]) & (hz < _STRIDE_HZ[1])
        peak = np.argmax((np.abs(spectrum) ** 2).sum(axis=2) * plausible / (hz + 0.1) ** 2, axis=1)
        swing = spectrum[np.arange(len(peak)), peak]
        left = _unit((swing * np.exp(-0.5j * np.angle((swing**2).sum(axis=1)))[:, None]).real)
        axes = np.stack([np.cross(left, up), left, up], axis=1)
        signals = np.concatenate([axes @ acc.swapaxes(1, 2), axes @ gyr.swapaxes(1, 2)], axis=1)
        near = np.exp(-0.5 * ((hz / hz[peak, None] - 1) / 0.25) ** 2)
        phase = np.angle(np.fft.ifft((spectrum @ left[..., None])[..., 0] * near, padded)[:, : pieces.shape[1]])
        taper = np.hanning(pieces.shape[1]) ** 0.5
        waves = np.exp(-1j * phase[..., None] * _ORDERS) * (2 * taper / taper.sum())[:, None]
        return cls(signals, hz[peak], (signals - signals.mean(axis=2, keepdims=True)) @ waves)

    def aligned(self, template: Floats) -> Floats:
        """The harmonics, each turned and mirrored so as to be most like `template` (6, `HARMONICS`)."""
        harmonics, weight = self.harmonics, np.array([1, 1, 1, 9, 9, 9])[:, None]
        for flip, channels in ((_TURNED, np.s_[::2]), (_MIRRORED, np.s_[1::2])):
            agreement = (harmonics * template.conj() * weight * (1 - flip)).real[:, channels].sum(axis=(1, 2))
            harmonics = np.where(agreement[:, None, None] < 0, harmonics * flip, harmonics)
        return harmonics

    def mean_stride(self, template: Floats | None = None) -> Floats:
        """The harmonics that the pieces have in common, facing the same way as `template`."""
        common = self.harmonics[0] if template is None else template
        for _ in range(4):
            common = self.aligned(common).mean(axis=0)
        return common

    def shapes(self, template: Floats) -> Floats:
        """A row for each piece: its pace, and the harmonics that make the shape of its stride."""
        harmonics, count = self.aligned(template), len(self.harmonics)
        shape = np.hstack([harmonics[:, ::2, :6].reshape(count, -1), harmonics[:, 1::2, :4].reshape(count, -1)])
        return np.hstack([np.tile(np.log(self.stride_hz)[:, None], 8), shape.real, shape.imag])


def _unit(vectors: Floats) -> Floats:
    return vectors / (norms(vectors)[..., None] + 1e-12)
