import json
import os
import re

import numpy as np
import pytest

from imuforge.validate.survey.scoring import Key, score_survey
from tests.browser import downloaded

HOSTILE = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def make(cli, tmp_path):
    def run(source, *options, name="survey"):
        made = cli("survey", "make", source, "-o", tmp_path / f"{name}.html", "--per-label", 2, *options)
        assert made.code == 0, made.err
        return tmp_path / f"{name}.html", json.loads((tmp_path / f"{name}.key.json").read_text())

    return run


def content_of(page_path):
    return json.loads(re.search(r'<script id="survey"[^>]*>(.*?)</script>', page_path.read_text("utf-8"))[1])


def choose(page, label, **how):
    ready(page)
    page.get_by_role("button", name=label, exact=True).click(**how)


def ready(page):
    page.wait_for_selector('#choices [aria-disabled="false"]')


def save(page, folder, name=None):
    if name is not None:
        page.get_by_label("Your name").fill(name)
    return downloaded(page, page.get_by_role("button", name="Save answers").click, folder)


def answers_in(path):
    return json.loads(path.read_text())["answers"]


@pytest.fixture
def small(make, simulated_examples, saved):
    """Four questions, about `a` and `b`."""
    return make(saved(simulated_examples[:6], labels=np.repeat(["a", "b"], 3)))


def test_two_people_at_one_browser_are_both_scored(cli, make, simulated_examples, saved, page, tmp_path):
    path, key = make(saved(simulated_examples[:6], labels=np.repeat([HOSTILE, "jog"], 3)))
    truth = [question["label"] for question in key["questions"].values()]
    page.goto(path.as_uri())
    assert page.locator(".examples figcaption").all_inner_texts() == [HOSTILE, "jog"]
    for label in truth[:2]:
        choose(page, label)
    page.reload()
    assert "3 of 4" in page.locator("#question").inner_text()
    for label in truth[2:]:
        ready(page)
        page.keyboard.press(str(key["choices"].index(label) + 1))
    save(page, tmp_path, HOSTILE)

    page.keyboard.press("1")  # whoever sits down next cannot touch those answers without saying who they are
    assert not page.locator("#choices").is_visible()
    page.get_by_role("button", name="new rater").click()
    assert page.locator("#steps .answered").count() == 0
    for _ in truth:
        choose(page, "jog")
    page.locator("#steps button").nth(truth.index("jog")).click()
    choose(page, "cannot tell")
    page.get_by_label("Your name").fill("second")
    page.get_by_role("button", name="Next rater").click()
    page.reload()
    assert page.get_by_role("button", name=f"Go on as {HOSTILE} (4 of 4, saved)").is_visible()
    assert page.locator("img").count() == 0
    page.get_by_role("button", name="Go on as second (4 of 4, not saved)").click()
    save(page, tmp_path)

    score = json.loads(cli("survey", "score", tmp_path, "--json").out)
    assert {name: rater["accuracy"] for name, rater in score["by_rater"].items()} == {HOSTILE: 1, "second": 0.25}
    assert score["confusion"]["jog"] == {HOSTILE: 0, "jog": 3, "cannot tell": 1}
    assert "Fleiss" in cli("survey", "score", tmp_path).out


def test_a_double_click_or_key_press_answers_one_question(small, page, tmp_path):
    page.goto(small[0].as_uri())
    choose(page, "a", click_count=2)
    ready(page)
    page.evaluate("for (const key of '22') dispatchEvent(new KeyboardEvent('keydown', {key}))")
    assert answers_in(save(page, tmp_path)) == {"1": "a", "2": "b"}


def test_two_tabs_add_to_each_other_and_the_last_save_counts(cli, small, page, tmp_path):
    page.goto(small[0].as_uri())
    choose(page, "a")
    other = page.context.new_page()
    other.goto(small[0].as_uri())
    other.get_by_role("button", name="Go on as").click()
    choose(other, "b")
    page.bring_to_front()
    page.get_by_text("(3 of 4)").wait_for()
    choose(page, "a")
    first = save(page, tmp_path, "Ann")
    assert answers_in(first) == {"1": "a", "2": "b", "3": "a"}
    other.bring_to_front()
    other.locator("#steps button").first.click()
    choose(other, "b")
    last = save(other, tmp_path)
    assert answers_in(last) == {"1": "b", "2": "b", "3": "a"}

    os.utime(last, (0, 0))
    scored = cli("survey", "score", tmp_path, "--json")
    assert f"{last.name} is a later save of {first.name}" in scored.err
    assert sum(row["b"] for row in json.loads(scored.out)["confusion"].values()) == 2


def test_a_browser_with_no_storage_says_so_and_still_saves(small, page, tmp_path):
    page.add_init_script("Storage.prototype.setItem = () => { throw new Error('denied'); }")
    page.goto(small[0].as_uri())
    choose(page, "b")
    choose(page, "a")
    assert "will forget" in page.locator("#status").inner_text()
    assert answers_in(save(page, tmp_path)) == {"1": "b", "2": "a"}


def test_the_page_fits_a_phone_and_a_laptop_and_cuts_no_caption(make, simulated_examples, saved, page):
    labels = [f"walking_on_a_treadmill_at_a_comfortable_speed_{end}" for end in ("flat", "inclined")]
    page.goto(make(saved(simulated_examples, labels=np.repeat(labels, 6)), "--per-label", 5)[0].as_uri())
    for width, height in ((320, 568), (390, 844), (1280, 640)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        box = page.locator("#save").bounding_box()
        assert 0 < box["y"] < height - box["height"]
        assert page.locator("figcaption").evaluate_all("all => all.every(c => c.scrollWidth <= c.clientWidth)")


def test_examples_of_one_label_say_which_kind_they_are(make, simulated_examples, saved):
    labels = np.where(np.char.startswith(simulated_examples.labels, "stairs"), "stairs", simulated_examples.labels)
    captions = re.findall("<figcaption>(.*?)<", make(saved(simulated_examples, labels=labels))[0].read_text("utf-8"))
    assert sorted(captions) == ["jog", "stairs (stairs_down)", "stairs (stairs_up)", "walk"]


def test_too_few_windows_are_named(cli, simulated_examples, saved, tmp_path):
    source = saved(simulated_examples, labels=["many"] * 8 + ["few"] * 3 + ["one"])
    made = cli("survey", "make", source, "-o", tmp_path / "s.html")
    assert "5 questions a label" in made.err
    assert "'few' has 2, 'one' has 1" in made.err
    assert "example of 'one'" in made.err
    assert "many" not in made.err


def test_the_figure_wears_the_sensor_where_the_file_says(make, simulated_examples, saved):
    both = np.tile(simulated_examples.windows, 2)
    source = saved(simulated_examples, windows=both, placements=["left_wrist", "foot"])
    assert "orange left forearm" in make(source)[0].read_text("utf-8")
    assert "orange right foot" in make(source, "--placement", "foot")[0].read_text("utf-8")


def returned(path, key, answers, **more):
    about = {"kind": "imuforge survey answers", "version": 1, "survey": key["survey"], "attempt": "1"}
    path.write_text(json.dumps(about | {"answers": answers} | more))
    return path


def test_making_again_keeps_the_earlier_key(cli, simulated_examples, saved, tmp_path):
    command = ("survey", "make", saved(simulated_examples), "-o", tmp_path / "s.html", "--per-label", 1)
    cli(*command)
    first = json.loads((tmp_path / "s.key.json").read_text())
    assert "earlier" not in cli(*command).err
    again = cli(*command, "--seed", 1)
    (kept,) = tmp_path.glob("s.*.key.json")
    assert kept.name in again.err
    returned(tmp_path / "a.json", first, {number: q["label"] for number, q in first["questions"].items()})
    assert json.loads(cli("survey", "score", tmp_path, "--json").out)["accuracy"] == 1

    returned(tmp_path / "b.json", json.loads((tmp_path / "s.key.json").read_text()), {"1": None})
    assert "name one of their keys" in cli("survey", "score", tmp_path).err
    chosen = cli("survey", "score", kept, tmp_path, "--json")
    assert (json.loads(chosen.out)["accuracy"], "b.json is left out" in chosen.err) == (1, True)
    assert cli(*command, "--key", tmp_path / "a.json").code == 2
    assert len(answers_in(tmp_path / "a.json")) == 4


def test_unrelated_files_are_named_and_left_out(cli, small, tmp_path):
    returned(tmp_path / "a.json", small[1], {"1": "a"})
    for name, text in {"scaler.json": '{"mean": 0}', "list.json": "[1]", "cut.json": '{"kind": "imu'}.items():
        (tmp_path / name).write_text(text)
    for given in ([tmp_path], tmp_path.glob("*.json")):
        scored = cli("survey", "score", *given)
        assert (scored.code, "cut.json, list.json, scaler.json" in scored.err) == (0, True)
    assert cli("survey", "score", tmp_path, tmp_path / "missing.json").code == 2


def test_saves_that_carry_no_number_go_by_their_answers_and_names(cli, small, tmp_path):
    os.utime(returned(tmp_path / "a.json", small[1], {"1": "a", "2": "a"}, rater="Ann"), (0, 0))
    returned(tmp_path / "b.json", small[1], {"1": "b"}, rater="ann")
    returned(tmp_path / "c.json", small[1], {"1": "b", "2": "b", "3": "b"}, rater="Bo")
    raters = json.loads(cli("survey", "score", tmp_path, "--json").out)["by_rater"]
    assert {name: rater["answers"] for name, rater in raters.items()} == {"Ann": 2, "Bo": 3}
    returned(tmp_path / "c (1).json", small[1], {"1": "a", "2": "b", "3": "b"}, rater="Bo")
    assert "do not say which is the later save; c (1).json is used" in cli("survey", "score", tmp_path).err


def test_nothing_in_the_page_gives_the_key_away(make, simulated, saved):
    source = saved(simulated[::2], "secret name.npz")
    slow = saved(simulated[1::2], "real.npz", windows=simulated.windows[1::2, ::2], rate_hz=25)
    path, key = make(source, "--reference", slow)
    content, truth = content_of(path), list(key["questions"].values())
    assert set(content) == {"id", "version", "choices", "questions"}
    assert "secret" not in path.read_text("utf-8")
    assert not re.search(r"(?<![\w+/])(walk|jog|stairs_|window|reference)", json.dumps(content["questions"]))
    for part in ("time", "title", "ground", "style", "tracks"):
        assert len({json.dumps(question[part]) for question in content["questions"]}) == 1, part
    assert sorted(question["source"] for question in truth) == ["data"] * 8 + ["reference"] * 8
    order = [question["label"] for question in truth]
    assert order != sorted(order)
    other = make(saved(simulated[::3]), "--reference", slow, name="other")[1]
    assert order != [question["label"] for question in other["questions"].values()]
    assert make(source, "--reference", slow, name="again")[0].read_bytes() == path.read_bytes()


def test_figures_against_a_worked_example():
    key = Key(["a", "b"], {"1": ("a", "data"), "2": ("a", "data"), "3": ("b", "data"), "4": ("b", "reference")})
    answers = {"x": "aabb", "y": "abbb", "z": "aaba"}
    score = score_survey(key, {name: dict(zip("1234", given, strict=True)) for name, given in answers.items()})
    assert score["accuracy"] == pytest.approx(8 / 9)
    assert score["classes"]["b"] == pytest.approx({"precision": 3 / 4, "recall": 1, "f1": 6 / 7, "answers": 3})
    assert score["reference"]["accuracy"] == pytest.approx(2 / 3)
    assert (score["agreement"], score["fleiss_kappa"]) == pytest.approx((2 / 3, 1 / 3))


def test_answers_are_checked_and_a_second_save_replaces_the_first(cli, make, simulated_examples, saved, tmp_path):
    _, key = make(saved(simulated_examples))
    base = {"kind": "imuforge survey answers", "version": 1, "survey": key["survey"], "attempt": "1"}

    def scored(**changes):
        (tmp_path / "a.json").write_text(json.dumps(base | {"answers": {"1": "jog"}} | changes))
        return cli("survey", "score", tmp_path, "--json")

    for changes, words in [
        ({"survey": "else"}, "another survey"),
        ({"answers": {"1": "swim"}}, "not one that the page offers"),
        ({"answers": {}}, "none of the data's questions"),
        ({"version": 2}, "upgrade"),
        ({"kind": 3}, "neither"),
    ]:
        run = scored(**changes)
        assert (run.code, words in run.err) == (2, True)
    (tmp_path / "b.json").write_text(json.dumps(base | {"answers": {"2": "jog"}}))
    assert json.loads(scored().out)["raters"] == 1


def test_what_cannot_be_surveyed_is_refused(cli, simulated_examples, saved, tmp_path):
    for changes, words in [
        ({"windows": simulated_examples.windows[..., :3]}, "no gyroscope"),
        ({"labels": ["a"] * 12}, "two"),
    ]:
        run = cli("survey", "make", saved(simulated_examples, **changes), "-o", tmp_path / "s.html")
        assert (run.code, words in run.err) == (2, True)
    assert not list(tmp_path.glob("s.*"))
