import json
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import InputError, sim, synth
from imuforge.recon.gdsr.networks import SHIPPED, shipped_networks
from imuforge.sim.curves.shapes import KINDS, SHAPES


@pytest.fixture(autouse=True)
def torch(need):
    return need.module("torch", "torch")


@pytest.fixture(scope="module")
def session():
    """A recording, an optical reference of it with noise and a gap, and its true segments."""
    made = synth.from_curves(sim.random_chain(25, seed=21), rate_hz=120, seed=21)
    pos_m = made.truth.pos_m + np.random.default_rng(0).normal(0, 2e-4, made.truth.pos_m.shape)
    reference = imuforge.Trajectory(made.truth.time_s, pos_m[:, [1, 2, 0]], name="optical.csv")
    return made.recording, reference[np.abs(reference.time_s - 24.5) > 0.2], made.segments


def test_labels_come_from_the_reference_alone(session):
    from imuforge.train.gdsr.reference import label_from_reference

    recording, reference, true = session
    found = label_from_reference(recording, reference).segments
    pairs = [(a, b) for a in found for b in true if max(abs(a.start_s - b.start_s), abs(a.end_s - b.end_s)) < 0.15]
    assert len(true) - 2 <= len(pairs) <= len(found) <= len(true) + 1
    assert sum(SHAPES[a.kind].family != SHAPES[b.kind].family for a, b in pairs) <= 1
    assert all(a.parameters["length_m"] == pytest.approx(b.parameters["length_m"], rel=0.1) for a, b in pairs)


def test_a_reference_on_another_clock_or_at_rest_is_refused(session):
    from imuforge.train.gdsr.reference import label_from_reference

    recording, reference, _ = session
    with pytest.raises(InputError, match=r"optical\.csv.*one clock"):
        label_from_reference(recording, replace(reference, time_s=reference.time_s + 1000))
    with pytest.raises(InputError, match="never moves"):
        label_from_reference(recording, replace(reference, pos_m=0 * reference.pos_m))


def test_the_loss_raises_the_level_of_the_head_whose_shape_fits(torch):
    from imuforge.train.gdsr.losses import extra_supervised_loss

    misfit = torch.full((1, len(KINDS)), torch.nan)
    misfit[0, -3:] = torch.tensor([0.02, 0.0005, 0.01])
    output, unit = torch.zeros(1, len(KINDS), 5, requires_grad=True), torch.full((1, len(KINDS), 4), 0.5)
    optimiser = torch.optim.Adam([output], 0.05)
    for _ in range(250):
        optimiser.zero_grad()
        extra_supervised_loss(output, unit, misfit).backward()
        optimiser.step()
    closed, opened, concise = output[0, -3:, -1].tolist()
    assert opened > 3 > 0 > concise > closed
    assert output[0, -2, :4].tolist() == pytest.approx(4 * [0.5], abs=0.01)
    assert not output[0, :-3].any()


def test_training_learns_and_repeats_itself(tmp_path):
    from imuforge.train.gdsr.run import train_gdsr

    brief, again, longer = (
        train_gdsr(tmp_path / f"{name}.safetensors", chains=3, steps=steps)
        for name, steps in (("brief", 1), ("again", 1), ("longer", 25))
    )
    assert brief == again
    assert (tmp_path / "brief.safetensors").read_bytes() == (tmp_path / "again.safetensors").read_bytes()
    assert all(longer[name] < 0.7 * brief[name] for name in brief if name.endswith("_loss"))


def test_a_users_recordings_make_a_model_that_reconstruct_takes(cli, session, tmp_path):
    imu, optical, model = tmp_path / "imu.csv", tmp_path / "optical.csv", tmp_path / "mine.safetensors"
    imuforge.write(session[0], imu)
    imuforge.write(session[1], optical)
    assert "one --reference for each" in cli("train", "gdsr", "-o", model, "--recording", imu).err
    own = ("--recording", imu, "--reference", optical)
    done = cli("train", "gdsr", "-o", model, *own, "--from-shipped", "--chains", 2, "--steps", 3, "--json")
    assert json.loads(done.out)["own_segments"] == pytest.approx(len(session[2]), abs=1)
    result = imuforge.reconstruct(session[0], placement="free", method="gdsr", model=model)
    assert abs(len(result.segments) - len(session[2])) <= 2


@pytest.mark.parametrize(("name", "shape"), [("cuts", (12, 100)), ("families", (7, 48)), ("heads", (7, 48))])
def test_numpy_runs_the_networks_as_torch_does(torch, name, shape):
    from imuforge.train.gdsr.modules import load_modules

    inputs = np.random.default_rng(0).standard_normal((3, *shape), np.float32)
    expected = getattr(load_modules(SHIPPED), name)(torch.from_numpy(inputs)).detach().numpy()
    assert getattr(shipped_networks(), name)(inputs).ravel() == pytest.approx(expected.ravel(), rel=1e-3, abs=1e-3)
