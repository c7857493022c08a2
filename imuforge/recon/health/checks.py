"""Every check, in the order in which each can rely on the last."""

from imuforge.core.long_arrays import release
from imuforge.core.recording import Recording
from imuforge.recon.health.dead import without_dead_channels, without_frozen_magnetometer
from imuforge.recon.health.disagreement import with_disagreements_named
from imuforge.recon.health.gyroscope import with_gyroscope_corrected
from imuforge.recon.health.lost import with_lost_samples_named
from imuforge.recon.health.out_of_range import with_clipping_named, without_wild_readings
from imuforge.recon.health.pressure import without_pressure_jumps
from imuforge.recon.health.stalls import without_stalls

CHECKS = (
    without_stalls,
    without_pressure_jumps,
    without_wild_readings,
    with_lost_samples_named,
    without_dead_channels,
    with_clipping_named,
    with_gyroscope_corrected,
    with_disagreements_named,
    without_frozen_magnetometer,
)
_FEWEST_SAMPLES, _LEAST_RATE_HZ = 30, 8.0


def mended(recording: Recording) -> Recording:
    """The recording with its sensors' faults put right, and a note on each. A sound one comes back as it is.

    Rows in which a channel is dead are left out, and so is a sensor that never works.
    """
    if len(recording) < _FEWEST_SAMPLES or recording.rate_hz < _LEAST_RATE_HZ:
        return recording
    start_s = float(recording.time_s[0])
    for check in CHECKS:
        recording = check(recording, start_s)
        release()
    return recording
