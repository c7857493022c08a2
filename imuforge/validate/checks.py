"""The checks. Each adds up a few measures, with equal weights, and is judged against real windows alone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import atan, degrees, exp
from typing import Literal

from imuforge.core.units import GRAVITY_MPS2
from imuforge.validate.critic.network import SHORTEST_S, SLOWEST_HZ
from imuforge.validate.form import Form
from imuforge.validate.wording import apart, small

Family = Literal["physics", "gait", "signal", "learned"]
Row = Mapping[str, float]


@dataclass(frozen=True)
class Check:
    """`terms` are measures, as "name" where high is bad, "-name" where low is, and "±name" where either is.
    Those of `gyro_terms` count where there is a gyroscope. `reason` words a failure from the window's measures.

    `slack` widens the limit where real devices and people differ more than any one data set shows. Checks that are
    `anywhere` keep their limits at every placement; the rest need real data from the same placement. A
    `momentary` check fails a long window for its worst piece alone.
    """

    name: str
    family: Family
    question: str
    reason: Callable[[Row], str]
    terms: tuple[str, ...] = ()
    gyro_terms: tuple[str, ...] = ()
    needs: Literal["nothing", "units", "gravity"] = "nothing"
    moving_only: bool = False
    anywhere: bool = False
    shortest_s: float = 0.45
    slowest_hz: float = 0.0
    slack: float = 1.0
    momentary: bool = False

    def terms_for(self, form: Form) -> tuple[str, ...]:
        if form.has_gyro:
            return self.terms + self.gyro_terms
        return tuple(_WITHOUT_GYRO.get(term, term) for term in self.terms)

    def obstacle(self, form: Form, duration_s: float, rate_hz: float, calibrated_here: bool) -> str:
        """Why the check cannot run; empty where it can."""
        lack = form.lack(self.needs != "nothing", self.needs == "gravity", not self.terms)
        if lack:
            return lack
        if duration_s < self.shortest_s:
            return f"the windows are shorter than {self.shortest_s:g} s"
        if rate_hz < self.slowest_hz:
            return f"the rate is below {self.slowest_hz:g} Hz"
        return (
            ""
            if calibrated_here or self.anywhere
            else "no real data from this placement at this rate (give --reference)"
        )


_WITHOUT_GYRO = {"±gravity_error": "±mean_force_error"}


def _gravity_size(row: Row) -> str:
    gravity = row.get("gravity_mps2", row["mean_force_mps2"])
    return "gravity comes out at {} m/s², not {}".format(*apart(gravity, GRAVITY_MPS2, digits=1))


def _gravity_steady(row: Row) -> str:
    angle = degrees(max(atan(exp(row["gravity_wander"]) / GRAVITY_MPS2), exp(row["tilt_wander"])))
    return f"following the gyroscope, gravity wanders by {small(angle)}°, more than in real motion as lively as this"


def _drift(row: Row) -> str:
    drift_mps = exp(row["level_drift"]) + exp(row["vertical_drift"])
    return f"the velocity drifts by {small(drift_mps, 2)} m/s, more than a body's"


def _sway(row: Row) -> str:
    sway_cm = 100 * exp(row["joint_sway"])
    return f"the turning does not explain the acceleration: the body would have to lurch by {small(sway_cm)} cm"


def _timing(row: Row) -> str:
    lag_s = row["best_lag_s"]
    hint = f" (the gyroscope looks about {abs(lag_s):.2f} s {'late' if lag_s > 0 else 'early'})"
    return "the two sensors do not move at the same moments" + (hint if row["lag_gain"] > 0.25 else "")


def _axes(row: Row) -> str:
    hint = "; they fit better with axes exchanged" if row["axes_gain"] > 0.35 else ""
    return f"the two sensors disagree about their axes{hint}"


def _limits(row: Row) -> str:
    rate = f", a turn of {degrees(exp(row['peak_rate'])):,.0f}°/s" if "peak_rate" in row else ""
    peaks = f"{exp(row['peak_acc']) / GRAVITY_MPS2:.1f} g{rate} and a jerk of {exp(row['peak_jerk']):,.0f} m/s³"
    return f"beyond a human: it peaks at {peaks}"


def _repeats(row: Row) -> str:
    return f"a channel is stuck, clipped or coarsely rounded: {row['repeats']:.0%} of its samples repeat"


def _says(text: str) -> Callable[[Row], str]:
    return lambda _: text


def _learned(name: str, question: str, reason: str, needs_gyro: bool = False) -> Check:
    """Its one measure is the critic's log-odds of the flaw of that name."""
    terms, gyro_terms = ((), (name,)) if needs_gyro else ((name,), ())
    check = Check(name, "learned", question, _says(reason), terms, gyro_terms, "gravity")
    return replace(check, shortest_s=SHORTEST_S, slowest_hz=SLOWEST_HZ)


# fmt: off
CHECKS = (
    Check("gravity_size", "physics", "Is gravity 9.8 m/s²?", _gravity_size,
          ("±gravity_error",), needs="gravity", anywhere=True, slack=1.3),
    Check("gravity_steady", "physics", "Does gravity stay put under the integrated gyroscope?", _gravity_steady,
          (), ("gravity_wander", "tilt_wander"), "gravity", anywhere=True, shortest_s=0.9),
    Check("velocity_drift", "physics", "Does the velocity stay bounded?", _drift,
          (), ("level_drift", "vertical_drift"), "gravity", shortest_s=0.9),
    Check("lever", "physics", "Do the two sensors describe one swinging body?", _sway,
          (), ("joint_sway", "lag_gain", "signs_gain"), "gravity", moving_only=True, shortest_s=0.9),
    Check("timing", "physics", "Do the two sensors agree in time?", _timing,
          (), ("-shocks_together", "-shocks_explained", "lag_gain"), "gravity", moving_only=True, anywhere=True),
    Check("axes", "physics", "Do the two sensors agree in their axes?", _axes,
          (), ("axes_gain", "axes_gain", "joint_sway", "yaw_share", "lever_up"), "gravity", True, shortest_s=0.9),
    Check("limits", "physics", "Are force, rate and jerk within human limits?", _limits,
          ("peak_acc", "peak_jerk"), ("peak_rate",), "units", anywhere=True, shortest_s=0, momentary=True),
    Check("footfalls", "gait", "Do shocks come in bursts, as footfalls do?",
          _says("there are no distinct footfalls: the shaking is spread evenly, like noise"),
          ("-acc_bursts",), ("-gyr_bursts",), moving_only=True, shortest_s=0.9, slowest_hz=15),
    Check("regularity", "gait", "Does each stride resemble the last?", _says("no stride resembles the one before it"),
          ("acc_irregularity",), ("gyr_irregularity",), moving_only=True, shortest_s=1.8),
    Check("shared_shocks", "gait", "Does a knock reach both sensors?",
          _says("knocks on one sensor do not show on the other"),
          (), ("-shocks_together", "-shocks_explained"), moving_only=True, slowest_hz=15),
    Check("hiss", "signal", "Does the spectrum fall off?", _says("there is hiss: the spectrum does not fall off"),
          ("acc_hiss",), ("gyr_hiss",), moving_only=True, anywhere=True, slowest_hz=15),
    Check("detail", "signal", "Is the fine detail there?", _says("it is too smooth: the fine detail is missing"),
          ("-acc_detail",), ("-gyr_detail",), moving_only=True, slowest_hz=15, slack=1.25),
    Check("ripple", "signal", "Is it free of the ripple of upsampling layers?",
          _says("alternate samples ripple, as upsampling layers make them do"), ("ripple",), anywhere=True, slack=1.2),
    Check("spikes", "signal", "Is it free of stray samples?", _says("a single sample jumps out of line"),
          ("spike",), moving_only=True, anywhere=True, slack=1.5, momentary=True),
    Check("repeats", "signal", "Is every channel alive?", _repeats, ("repeats",), moving_only=True, anywhere=True),
    _learned("backward", "Does time run forward?", "it looks like motion played backward"),
    _learned("gyro_scale", "Does the sensor turn as far as the gyroscope says?",
             "the gyroscope's scale looks wrong for this acceleration", needs_gyro=True),
    _learned("unrelated", "Did the two sensors feel the same motion?",
             "the acceleration and the turning look like two different motions", needs_gyro=True),
    _learned("waveform", "Do the signals have the shape of real motion?",
             "the signals lack the shape of real motion, as blurred, blended or scrambled ones do"),
)
# fmt: on
