from dataclasses import replace

import numpy as np
import pytest

from imuforge import InputError, validate_windows
from imuforge.formats.window_sets.files import Reading
from imuforge.validate.comparison import FIGURES, share_interval
from imuforge.validate.copies import originals
from imuforge.validate.screening import load


def test_any_placement_and_labels_with_a_reference(gait_windows):
    def wrists(people):
        made = gait_windows(["walk", "jog"], people, each=5, placement="wrist")
        return replace(made, labels=np.where(made.labels == "walk", "stroll", "dash"))

    made = wrists(range(10, 14))
    made.windows[:5, :, :3] *= 1.5
    result = validate_windows(made, reference=wrists(range(10)), placement="wrist", set_figures=False)
    assert not result.findings.skipped
    assert not result.accepted[:5].any()
    assert result.accepted[5:].mean() > 0.75
    assert result.label_match > 0.8


def test_a_faithful_set_scores_like_the_baseline(simulated):
    result = validate_windows(simulated[::2], reference=simulated[1::2])
    figures = result.comparison.figures
    assert list(figures) == list(FIGURES)
    for name, figure in figures.items():
        assert figure.generated.low <= figure.generated.value <= figure.generated.high
        assert figure.generated.low <= figure.real.high + 0.1, name
        assert figure.real.low <= figure.generated.high + 0.1, name
    assert not any("collapse" in problem for problem in result.problems)


def test_collapse_onto_training_windows_is_found(simulated):
    rows = np.repeat([0, 40, 80, 120], 20)
    noise = np.random.default_rng(0).normal(0, 0.03, (80, 128, 6)) * simulated.windows[rows].std(axis=1, keepdims=True)
    made = replace(simulated[rows], windows=simulated.windows[rows] + noise)
    result, again = (validate_windows(made, reference=simulated, seed=3) for _ in range(2))
    figures = result.comparison.figures
    assert result.comparison.copy_of.tolist() == rows.tolist()
    assert figures["diversity"].generated.high < 0.5 < figures["diversity"].real.low
    assert figures["coverage"].generated.value < figures["coverage"].real.value
    assert figures["frechet"].generated.value > figures["frechet"].real.value
    assert sum("collapse" in problem or "copies" in problem for problem in result.problems) == 3
    assert result.to_dict() == again.to_dict()


def test_shifted_and_rescaled_copies(recorded):
    windows = recorded.windows.mT
    assert originals(1.3 * windows[:6, :, 20:148], windows[:3, :, :128]).tolist() == [0, 1, 2, -1, -1, -1]


def test_a_copy_is_traced_to_its_original_and_not_to_an_overlapping_neighbour():
    long = np.random.default_rng(0).normal(size=(6, 700))
    real = np.array([long[:, start : start + 128] for start in range(0, 512, 32)])
    assert originals(real, real).tolist() == list(range(len(real)))


def test_a_reference_must_be_large_enough(plausible):
    with pytest.raises(InputError, match="at least 20 windows"):
        validate_windows(plausible, reference=plausible)


def test_wilson_interval():
    interval = share_interval(np.arange(100) < 10)
    assert (interval.low, interval.high) == pytest.approx((0.0552, 0.1744), abs=1e-4)


def test_labels_may_be_numbers(simulated):
    numbered = replace(simulated, labels=np.unique(simulated.labels, return_inverse=True)[1].astype(str))
    result = validate_windows(numbered, reference=numbered, set_figures=False)
    assert np.mean(result.predicted_label == numbered.labels) > 0.9


def test_the_reference_borrows_only_the_options_that_it_needs(simulated):
    values, named = simulated.windows, {"labels": simulated.labels, "rate_hz": 50}
    for made, real, options in [
        (np.dstack([values[..., :3], values]), values, {"channels": range(3, 9)}),
        (values.transpose(1, 0, 2), values.transpose(1, 0, 2), {"layout": "TNC"}),
        (values[..., :3] * 200, values[..., :3] * 200, {"acc_unit": "0.005m/s2"}),
    ]:
        _, reference = load(made, Reading(**named, **options), real, Reading(**named))
        assert np.allclose(reference.data.values[..., :3], values[..., :3], atol=1e-4)
