from imuforge.nets.files import load_model
from imuforge.validate.critic.model import shipped_critic

EVERY_SET = "dsads,wisdm2019,hapt,umafall,motionsense,library"


def test_a_critic_is_rebuilt_from_the_simulator_alone(cli, need, tmp_path):
    need.module("torch", "torch")
    run = cli(
        "train", "critic", tmp_path, "--leave-out", EVERY_SET, "--effort", 0.003, "-o", tmp_path / "c.safetensors"
    )
    assert run.code == 0, run.err
    arrays, settings = load_model(tmp_path / "c.safetensors", "critic")
    assert (set(arrays), settings["sources"]) == (set(shipped_critic().arrays), ["people"])


def test_a_missing_or_unknown_set_is_refused(cli, tmp_path):
    assert "--leave-out dsads" in cli("train", "critic", tmp_path, "-o", tmp_path / "c").err
    assert "choose from" in cli("train", "critic", tmp_path, "--leave-out", "sisfall", "-o", tmp_path / "c").err
