import numpy as np
import pytest

from imuforge import Windows, synth
from imuforge.train.validate.build import example_arrays, load_walkers
from imuforge.validate.baseline import Model, shipped_model

MOVING = ("walk", "jog", "stairs_up", "stairs_down")


@pytest.fixture(scope="session")
def gait_windows():
    def make(activities=MOVING, people=range(3), each=4, **options):
        windows, labels, subjects = [], [], []
        for activity in activities:
            for person in people:
                made = synth.from_gait(activity, duration_s=2.6 * each, rate_hz=50, seed=person, **options).recording
                windows += list(np.hstack([made.acc_mps2, made.gyr_radps])[: 128 * each].reshape(each, 128, 6))
                labels += [activity] * each
                subjects += [f"p{person}"] * each
        return Windows(np.array(windows), labels, 50, subjects)

    return make


@pytest.fixture(scope="session")
def simulated(gait_windows):
    return gait_windows(people=range(8), each=5)


def moving_examples(model):
    """Three windows of 4 s for each of four activities."""
    data = model.examples().data
    return Windows(data.values, data.labels, data.rate_hz)[data.labels != "still"]


@pytest.fixture(scope="session")
def recorded(real_data):
    """Real windows, from MotionSense."""
    folder = real_data / "motionsense"
    assert len(list(folder.glob("*/sub_*.csv.gz"))) == 184, f"{folder} does not hold the expected trials"
    return moving_examples(Model(example_arrays(load_walkers(folder), np.random.default_rng(0))))


@pytest.fixture(scope="session")
def simulated_examples():
    """The simulated windows that come with the model, for tests of commands and pages."""
    return moving_examples(shipped_model())


@pytest.fixture(scope="session", params=["recorded", "simulated_examples"])
def plausible(request):
    """Runs a test twice, on real windows and on simulated ones, and its name says which."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def saved(tmp_path):
    def save(base, name="windows.npz", **changes):
        np.savez(tmp_path / name, **(base.to_arrays() | changes))
        return tmp_path / name

    return save
