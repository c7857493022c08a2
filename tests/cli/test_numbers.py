"""Every numeric option of every command, and the library's functions behind them, on numbers that make no sense."""

import math
import re
import typing
from pathlib import Path

import pytest
import typer.main

import imuforge
from imuforge import InputError, Recipe, sim, synth
from imuforge.cli import numbers
from imuforge.cli.app import build_app

STORED = Path(__file__).parent.parent / "stored" / "version1"
MAY_BE_ZERO = re.compile(
    "--(seed|start|skip|take|flight|turns|rest|pauses|overlap|realism|variety|max-gap|min-(duration|accepted|label-match))"
)


def commands(group, words=()):
    for name, command in group.commands.items():
        yield from commands(command, (*words, name)) if hasattr(command, "commands") else [((*words, name), command)]


def numeric_options(command):
    kinds = typing.get_type_hints(command.callback)
    return {
        each: found[0] for each in command.params if (found := re.search(r"\b(int|float)\b", str(kinds[each.name])))
    }


ROOT = typer.main.get_command(build_app())
COMMANDS = {" ".join(words): command for words, command in commands(ROOT) if numeric_options(command)}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_named_when_its_number_makes_no_sense(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    required = [each for each in COMMANDS[name].params if each.required]
    words = [f"{each.opts[0]}=1" if each.opts[0].startswith("-") else "missing" for each in required]
    for option, kind in numeric_options(COMMANDS[name]).items():
        flag = option.opts[0]
        values = {"-1", "0", "nan", "inf", "-inf"} if kind == "float" else {"-1", "0"}
        if MAY_BE_ZERO.fullmatch(flag) or option.name == "windows":
            values.remove("0")
        else:
            assert flag in numbers.POSITIVE, "a new option: list it there, or here if it may be 0"
        for value in values - {"inf"} if (name, flag) == ("view", "--duration") else values:
            with pytest.raises(Exception, match=f"{flag} must be|not in the range|greater than") as refusal:
                ROOT.main([*name.split(), *words, f"{flag}={value}"], standalone_mode=False)
            assert isinstance(refusal.value, InputError) or flag in refusal.value.format_message()
    assert not any(tmp_path.iterdir())


@pytest.fixture(scope="module")
def walk():
    return synth.from_gait("walk", duration_s=6, rate_hz=50)


def for_each(call, names):
    return {name: lambda walk, value, name=name: call(walk, **{name: value}) for name in names.split()}


CALLS = {
    "read": for_each(lambda walk, **given: imuforge.read(STORED / "recording.csv", **given), "rate_hz"),
    "reconstruct": for_each(lambda walk, **given: imuforge.reconstruct(walk.recording, **given), "height_m"),
    "calibrate": for_each(lambda walk, **given: imuforge.calibrate(walk.recording, **given), "distance_m"),
    "evaluate": for_each(lambda walk, **given: imuforge.evaluate(walk.truth, walk.truth, **given), "window_s"),
    "validate": for_each(
        lambda walk, **given: imuforge.validate_windows(walk.recording, **given),
        "window_s rate_hz min_accepted min_label_match",
    ),
    "gait": for_each(
        lambda walk, **given: synth.from_gait("walk", **given), "duration_s rate_hz speed_mps height_m realism"
    ),
    "chain": for_each(lambda walk, **given: sim.random_chain(**given), "duration_s rest_s"),
    "recipe": for_each(
        lambda walk, **given: Recipe(**given), "subjects duration_s rate_hz window hop realism seed takes"
    ),
}


@pytest.mark.parametrize("value", [math.nan, math.inf, -1.0])
@pytest.mark.parametrize(("call", "name"), [(call, name) for call in CALLS for name in CALLS[call]])
def test_the_library_names_the_quantity(walk, call, name, value):
    with pytest.raises(InputError, match=name.split("_")[0]):
        CALLS[call][name](walk, value)


@pytest.mark.parametrize("flag", ["--mount", "--lever-arm"])
def test_an_option_of_three_numbers_is_named_too(cli, tmp_path, flag):
    done = cli("synth", "curve", "arc", "-o", tmp_path / "a.csv", flag, "0,nan,0")
    assert (done.code, flag in done.err) == (2, True)
