"""The constants of free motion that `imuforge train tuning` fits. The defaults are where its search starts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FreeTuning:
    """Noise densities are per root hertz, and cover all that the sensor's parameters leave unexplained."""

    acc_mps2: float = 0.004
    """Noise in acceleration. More smooths the track."""
    acc_per_roughness: float = 0.5
    """The share of the accelerometer's roughness that is noise. More forgives knocks."""
    tilt_radps: float = 5e-4
    """Noise in the rate of turn. More hands slow level motion from integration to the prior."""
    tilt_per_roughness: float = 0.3
    """The share of the gyroscope's roughness that is noise. More forgives knocks."""
    bias_mps3: float = 6e-4
    """How fast the vertical bias wanders. More hands slow vertical motion to the prior."""
    moving_bias_radps: float = 7e-4
    """How far the gyroscope's bias in motion is from that at rest. More lets rests say less of it."""

    level_power_s: float = 40.0
    """The spectral density of slow level moves, per m² of those that take 7 to 30 s. More lets the track stray."""
    height_power_s: float = 40.0
    """The same for height."""
    most_power_m2s: float = 1.0
    """The limit of that density, which keeps drift from feeding on itself."""
    local_power: float = 0.5
    """An exponent: at 0 the density holds throughout, and at 1 it follows the size of the moves nearby."""
    wander_per_s2: float = 1 / 600
    """The centre's diffusion, per unit of that density. More keeps the very slowest moves, and their drift."""
    pause_s: float = 0.15
    """How fast a pausing hand drifts, per m/s² that its acceleration strays. More holds pauses loosely."""
    doubt_mps: float = 0.06
    """A pause in which the track moves faster than this soon loses its hold."""

    bend_ut_per_m2: float = 0.4
    """The magnetic field's likely curvature. More lets the map bend."""
    iron_drift_ut: float = 0.2
    """How far hard iron drifts in a span. More puts a slow change in the field down to the magnetometer."""
    scatter_s: float = 0.5
    """How long a reading's error lasts. More gives the field less say."""
    stray_per_scatter: float = 0.6
    """The slow field that the map misses, over the quick. More gives the field less say in slow motion."""
