import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import butter, sosfiltfilt

from imuforge import InputError, validate_windows
from imuforge.validate import Reference, rank_windows, sensor


def noisy(windows, share, seed=0):
    noise = np.random.default_rng(seed).normal(size=windows.windows.shape) * windows.windows.std(axis=1, keepdims=True)
    mean = windows.windows.mean(axis=1, keepdims=True)
    return replace(windows, windows=mean + (1 - share) * (windows.windows - mean) + share * noise, subjects=None)


@pytest.fixture(scope="module")
def halves(simulated):
    unseen = np.isin(simulated.subjects, ["p0", "p1"])
    return Reference(simulated[~unseen]), simulated[unseen]


def test_better_sets_rank_higher_and_like_ones_tie(halves):
    reference, real = halves
    sets = {"noise": noisy(real, 1), "one": noisy(real, 0.3), "other": noisy(real, 0.3, 1), "real": noisy(real, 0)}
    ranking = rank_windows(sets, reference=reference, set_figures=False)
    by_name = {entry.name: entry for entry in ranking.entries}
    assert [by_name[name].rank for name in sets] == [4, 2, 2, 1]
    assert (by_name["one"].ties, by_name["real"].ties) == (("other",), ())
    assert ranking.headline == "real is the best of the 4"


def test_a_collapsed_generator_scores_below_a_varied_one(halves):
    reference, real = halves
    scores = [
        validate_windows(x, reference=reference, set_figures=False).score for x in (real[np.arange(40) % 2], real)
    ]
    assert scores[0].value < 0.2 * scores[1].value


def test_keeping_still_earns_less_than_trying(halves):
    reference, real = halves
    mean = real.windows.mean(axis=1, keepdims=True) * np.repeat([1, 0], 3)
    rest = 9.81 * mean / np.linalg.norm(mean, axis=2, keepdims=True) + 0.005 * (real.windows - mean)
    for given in (reference, None):
        sets = {"still": replace(real, windows=rest), "noise": noisy(real, 1)}
        assert rank_windows(sets, reference=given, set_figures=False, placement="pocket").entries[0].name == "noise"


def test_a_resampled_reference_does_not_reject_a_sensors_own_noise(simulated):
    filtered = sosfiltfilt(butter(10, 20, fs=50, output="sos"), simulated.windows, axis=1)
    result = validate_windows(simulated[::4], reference=replace(simulated, windows=filtered), set_figures=False)
    assert result.accepted.mean() > 0.9


def test_metrics_are_flat_and_a_reference_is_prepared_once(halves, monkeypatch):
    reference, real = halves
    first = validate_windows(real, reference=reference, set_figures=False).metrics
    assert first == validate_windows(real, reference=reference.data, set_figures=False).metrics
    monkeypatch.setattr(sensor, "baseline_of", None)
    later = validate_windows(noisy(real, 1)[:7], reference=reference, set_figures=False).metrics
    assert list(later) == list(first)
    assert all(type(value) is float and np.isfinite(value) for value in later.values())
    assert first["score"] == pytest.approx(first["realism"] * first["fidelity"] * first["novelty"] * first["closeness"])


def test_the_baseline_is_other_people_where_they_are_known(simulated):
    reference = simulated[np.isin(simulated.labels, ["walk", "jog"])]
    known, unknown = (
        validate_windows(reference[::3], reference=replace(reference, subjects=people)).comparison
        for people in (reference.subjects, None)
    )
    assert (known.by_subject, unknown.by_subject) == (True, False)
    assert known.figures["energy"].real.value > unknown.figures["energy"].real.value


def test_the_command_writes_one_table_and_one_page(cli, simulated_examples, saved, tmp_path):
    files = saved(noisy(simulated_examples, 1), "<b>.npz"), saved(simulated_examples, "good.npz")
    run = cli("validate", *files, "-o", tmp_path / "r.html", "--scores", tmp_path / "s.csv", "--json", "--strict")
    sets = json.loads(run.out)["sets"]
    assert run.code == 1
    assert [(one["name"], one["placement"]) for one in sets] == [("good.npz", "pocket"), ("<b>.npz", "pocket")]
    assert pd.read_csv(tmp_path / "s.csv")["set"].value_counts().tolist() == [12, 12]
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "good.npz is the best of the 2" in page and "&lt;b&gt;.npz" in page
    assert "given twice" in cli("validate", files[0], files[0]).err
    assert cli("validate", *files, "--keep", tmp_path / "k.npz").code == 2


def test_arrays_need_names(simulated_examples):
    with pytest.raises(InputError, match="names each set"):
        rank_windows([simulated_examples, simulated_examples])
