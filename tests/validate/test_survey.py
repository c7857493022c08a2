import json
import re

import numpy as np
import pytest

from imuforge.validate.survey.scoring import Key, score_survey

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


def test_two_people_click_through_and_are_scored(cli, make, simulated_examples, saved, page, tmp_path):
    path, key = make(saved(simulated_examples[:6], labels=np.repeat([HOSTILE, "jog"], 3)))
    truth = [question["label"] for question in key["questions"].values()]
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(path.as_uri())
    assert page.locator(".examples figcaption").all_inner_texts() == [HOSTILE, "jog"]
    assert page.locator("img").count() == 0

    def save(name):
        page.get_by_label("Your name").fill(name)
        with page.expect_download() as download:
            page.get_by_role("button", name="Save answers").click()
        download.value.save_as(tmp_path / download.value.suggested_filename)

    for label in truth[:2]:
        page.get_by_role("button", name=label, exact=True).click()
    page.reload()
    assert "3 of 4" in page.locator("#question").inner_text()
    for label in truth[2:]:
        page.keyboard.press(str(key["choices"].index(label) + 1))
    save("first")
    page.get_by_role("button", name="Start again").click()
    for _ in truth:
        page.get_by_role("button", name="jog", exact=True).click()
    page.locator("#steps button").nth(truth.index("jog")).click()
    page.get_by_role("button", name="cannot tell").click()
    save("second")

    score = json.loads(cli("survey", "score", tmp_path, "--json").out)
    assert {name: rater["accuracy"] for name, rater in score["by_rater"].items()} == {"first": 1, "second": 0.25}
    assert score["confusion"]["jog"] == {HOSTILE: 0, "jog": 3, "cannot tell": 1}
    assert "Fleiss" in cli("survey", "score", tmp_path).out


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
