import json
from dataclasses import asdict, dataclass

import numpy as np
import pytest

from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.tuning import Tuning, shipped_tuning
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.train.tuning.search import Case, Score, Search


@dataclass(frozen=True)
class Toy:
    size: float = 1.0
    idle: float = 3.0


def wanting(size, group, kind="seen"):
    return Case(kind, group, lambda toy: Score(np.log2(toy.size / size) ** 2, {"size": toy.size}))


def test_it_finds_the_best_value_and_leaves_alone_what_makes_no_difference():
    found = Search(Toy, [wanting(1.8, group) for group in "abcd"], {"seen": 1}).run()
    assert (found.constants.size, found.constants.idle) == (pytest.approx(1.8, abs=0.02), 3.0)
    assert found.effects["idle"] == 0 < found.effects["size"]


def test_a_track_that_is_left_out_has_no_say_in_its_own_score():
    cases = [wanting(1.0, group) for group in "abc"] + [wanting(8.0, "d", "odd"), wanting(0.1, "e", "unseen")]
    scores = Search(Toy, cases, {"seen": 1, "odd": 1}).run().scores
    assert scores["odd"]["size"] == {"start": 1, "fitted": pytest.approx(2, abs=0.02), "left out": 1}
    assert scores["unseen"]["size"]["left out"] == scores["odd"]["size"]["fitted"]


def test_a_cliff_on_one_side_does_not_push_a_constant_to_the_other():
    cliff = Case("seen", "a", lambda toy: Score(float(toy.size > 1.5), {}))
    assert Search(Toy, [cliff], {"seen": 1}).run().constants == Toy()


def test_one_lucky_track_moves_nothing():
    cases = [wanting(1.0, group) for group in "abc"] + [wanting(30.0, "d")]
    assert Search(Toy, cases, {"seen": 1}).run().constants == Toy()


def test_the_shipped_constants_lie_within_a_factor_of_two_of_the_start():
    for fitted, start in (shipped_tuning().free, FreeTuning()), (shipped_tuning().walking, WalkingTuning()):
        ratios = np.divide(list(asdict(fitted).values()), list(asdict(start).values()))
        assert 0 < np.abs(np.log2(ratios)).max() < 1.01


def test_the_command_writes_constants_that_beat_the_start(cli, tmp_path):
    outcome = cli("train", "tuning", "--synthetic", "1", "-o", tmp_path / "t.safetensors", "--json")
    tuning = Tuning.load(tmp_path / "t.safetensors")
    assert json.loads(outcome.out)["constants"] == asdict(tuning.free) | asdict(tuning.walking)
    assert tuning.scores["routes"]["loss"]["fitted"] < tuning.scores["routes"]["loss"]["start"]


def test_a_folder_with_no_tracks_is_refused(cli, tmp_path):
    outcome = cli("train", "tuning", tmp_path, "-o", tmp_path / "t.safetensors")
    assert outcome.code == 2 and "no NAME.imu.csv.gz" in outcome.err
