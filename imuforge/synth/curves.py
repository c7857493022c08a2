"""IMU signals from the geometric library."""

from collections.abc import Sequence

from imuforge.core.seeds import Seed
from imuforge.sim.curves.chains import Chain, Curve
from imuforge.sim.curves.chains import chain as chain_of
from imuforge.sim.curves.motion import chain_spline
from imuforge.synth.error_model import add_errors
from imuforge.synth.ideal import Mount, measure, sample_times_s
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.result import Synthetic


def from_curves(
    curves: Chain | Curve | Sequence[Curve],
    *,
    rate_hz: float = 100.0,
    sensor: SensorLike = "phone",
    attitude: str = "hand",
    mount: Mount | None = None,
    seed: Seed = 0,
) -> Synthetic:
    """What a sensor measures along a chain, or along curves that are chained with a second of rest at each end.

    `attitude` is "fixed" (level), "path" (x along the way of travel) or "hand" (wandering).
    """
    model = sensor_model(sensor)
    chain = curves if isinstance(curves, Chain) else chain_of([curves] if isinstance(curves, Curve) else curves)
    time_s = sample_times_s(0.0, chain.duration_s, rate_hz)
    ideal = measure(chain_spline(chain, attitude, seed), time_s, mount or Mount(), chain.states(time_s))
    return Synthetic(add_errors(ideal.recording, model, seed), ideal.truth, chain.segments())
