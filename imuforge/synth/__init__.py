"""Motion to IMU signals: the ideal sensor, its errors, presets and training sets."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.synth.allan import AllanCurve as AllanCurve
    from imuforge.synth.allan import NoiseTerm as NoiseTerm
    from imuforge.synth.bodies import BodySynthetic as BodySynthetic
    from imuforge.synth.bodies import from_clip as from_clip
    from imuforge.synth.bodies import from_gait as from_gait
    from imuforge.synth.curves import from_curves as from_curves
    from imuforge.synth.error_model import add_errors as add_errors
    from imuforge.synth.ideal import Mount as Mount
    from imuforge.synth.imu import Imu as Imu
    from imuforge.synth.imu import Reading as Reading
    from imuforge.synth.mjcf import from_mjcf as from_mjcf
    from imuforge.synth.poses import from_trajectory as from_trajectory
    from imuforge.synth.presets import sensor_model as sensor_model
    from imuforge.synth.result import Synthetic as Synthetic
    from imuforge.synth.sensor import Barometer as Barometer
    from imuforge.synth.sensor import Clock as Clock
    from imuforge.synth.sensor import SensorModel as SensorModel
    from imuforge.synth.sensor import Triad as Triad
    from imuforge.synth.sensor_fit import SensorFit as SensorFit
    from imuforge.synth.sensor_fit import fit_sensor as fit_sensor

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "allan": ["AllanCurve", "NoiseTerm"],
        "bodies": ["BodySynthetic", "from_clip", "from_gait"],
        "curves": ["from_curves"],
        "error_model": ["add_errors"],
        "ideal": ["Mount"],
        "imu": ["Imu", "Reading"],
        "mjcf": ["from_mjcf"],
        "poses": ["from_trajectory"],
        "presets": ["sensor_model"],
        "result": ["Synthetic"],
        "sensor": ["Barometer", "Clock", "SensorModel", "Triad"],
        "sensor_fit": ["SensorFit", "fit_sensor"],
    },
)
