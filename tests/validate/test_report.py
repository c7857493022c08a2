from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from imuforge import validate_windows
from imuforge.validate.findings import Findings
from imuforge.validate.labels import LabelFindings
from imuforge.validate.pages.report import report_page
from tests.browser import chromium_only

HOSTILE = "</script><img src=x onerror=alert(1)>&amp;\"'"


@pytest.fixture
def opened(cli, page, tmp_path):
    """Opens the report of a file, and gives its scores."""

    def run(source, *options):
        made = cli("validate", source, "-o", tmp_path / "r.html", "--scores", tmp_path / "s.parquet", *options)
        assert made.code == 0, made.err
        page.goto((tmp_path / "r.html").as_uri())
        return pd.read_parquet(tmp_path / "s.parquet")

    return run


@pytest.fixture
def shown(page, tmp_path):
    def run(result):
        (path := tmp_path / "r.html").write_text(report_page(result), encoding="utf-8")
        page.goto(path.as_uri())
        return path

    return run


@pytest.fixture(scope="module")
def judged(simulated_examples):
    return validate_windows(simulated_examples, placement="pocket")


def cards(page):
    return page.locator(".pair").evaluate_all("all => all.map(card => Number(card.dataset.window))")


def numbers(page):
    return [int(number) for number in page.locator("#numbers").text_content().split(", ")]


def pick(page, menu, start):
    text = page.locator(f"[name={menu}] option").filter(has_text=start).first.text_content()
    page.locator(f"[name={menu}]").select_option(label=text)


def look_up(page, index):
    page.locator("[name=window]").press("ControlOrMeta+a")
    page.keyboard.type(str(index))  # Playwright's `fill` does not reach a number field in Firefox.
    return page.locator(".pair")


def test_the_list_agrees_with_the_scores(opened, simulated, saved, page):
    data = simulated[::2]
    windows, broken = data.windows.copy(), np.flatnonzero(data.labels == "jog")
    windows[broken, :, :3] *= np.linspace(1.3, 1.9, len(broken))[:, None, None]
    windows[3, 5] = np.nan
    scores = opened(saved(data, windows=windows), "--placement", "pocket")
    worst = scores.sort_values("plausibility", kind="stable")
    verdict = page.locator(".verdict").inner_text()
    assert verdict.startswith("Fails")
    assert "'jog' is broken" in verdict
    assert "In 1% of the windows, it holds NaN" in verdict
    assert (cards(page), numbers(page)) == (list(worst.window[:10]), list(worst.window))
    assert page.locator(".pair .chip.bad").count() == 10
    page.get_by_role("button", name="Next").first.click()
    assert cards(page) == list(worst.window[10:20])

    pick(page, "kind", "fail gravity size")
    assert numbers(page) == list(worst.window[worst.severity_gravity_size > 1])
    pick(page, "kind", "accepted")
    pick(page, "label", "walk")
    pick(page, "order", "best")
    best = scores.sort_values("plausibility", ascending=False, kind="stable")
    assert numbers(page) == list(best.window[best.accepted & (best.label == "walk")])
    pick(page, "label", "jog")
    assert (cards(page), page.get_by_role("status").first.inner_text()) == ([], "No window is like that.")

    for row in scores.iloc[[0, 3, broken[0], -1]].itertuples():
        card = look_up(page, row.window)
        assert card.locator("h3").inner_text() == f"Window {row.window}"
        assert float(card.locator("strong").inner_text()) == pytest.approx(row.plausibility, abs=0.01)
        assert card.locator(".chip").inner_text() == ("accepted" if row.accepted else "rejected")
        assert "; ".join(why[:-1] for why in card.locator("li").all_inner_texts()).lower() == row.reasons.lower()
    assert look_up(page, len(scores)).count() == 0


@chromium_only
def test_windows_play_on_a_screen_and_are_poses_on_paper(shown, judged, page):
    shown(judged)
    worst = page.locator(".pair").first
    assert page.locator("h2").first.inner_text() == "Passes"
    assert worst.locator("figcaption").last.inner_text().startswith("Simulated")
    assert worst.locator("polyline").count() == 12
    worst.scroll_into_view_if_needed()
    for player in worst.locator(".player").all():
        page.wait_for_function("(host) => host.imuforgePlayer.time > 0.1", arg=player.element_handle())
    assert page.locator(".poses:visible").count() == 0
    page.set_viewport_size({"width": 320, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320

    page.set_viewport_size({"width": 700, "height": 1000})
    page.emulate_media(media="print")
    assert (page.locator("canvas:visible").count(), page.locator(".poses:visible").count()) == (0, 20)
    assert page.locator(".poses").evaluate_all("all => all.every(strip => strip.getBBox().height > 150)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 700


def test_the_verdict_names_together_and_no_rounding_contradicts_it(shown, judged, page):
    severities = {name: np.zeros(12) for name in judged.findings.severities} | {"together": np.full(12, 1.001)}
    shown(replace(judged, findings=Findings.of(severities, {}, [("too many",)] * 12, np.full(12, ""))))
    assert "No, in 100% of the windows (together)" in page.locator(".verdict").inner_text()
    assert page.locator(".score").first.inner_text().split() == ["0.49", "rejected"]


def test_a_label_that_was_not_checked_is_not_red(shown, judged, page):
    labels, seen = judged.labels, np.full(12, "walk")
    verdicts = np.select([labels == "walk", labels == "jog"], ["match", "mismatch"], "doubtful")
    shown(replace(judged, label_findings=LabelFindings(seen, verdicts, ((),) * 12)))
    red = page.locator(".matrix tr", has=page.locator(".bad.dark")).locator("th")
    assert red.all_inner_texts() == ["jog"]
    assert page.locator(".matrix tr", has_text="not checked").count() == 2
    shown(validate_windows(judged.given.data.values, np.where(labels == "jog", "juggle", labels), rate_hz=50))
    assert page.locator("tr", has_text="juggle").locator(".bad").count() == 0
    assert "not checked" in page.locator("tr", has_text="juggle").first.inner_text()


def test_a_mislabelled_bout_is_not_said_to_look_like_its_label(shown, judged, page):
    given = replace(judged.given, data=replace(judged.given.data, labels=np.full(12, "jog"), bouts=np.full(12, "one")))
    seen = np.repeat(["jog", "walk", "stairs_up", "stairs_down"], [4, 3, 3, 2])
    found = LabelFindings(seen, np.where(seen == "jog", "match", "mismatch"), ((),) * 12)
    shown(replace(judged, given=given, label_findings=found))
    assert page.locator("tr", has_text="mislabelled").locator("td").nth(5).inner_text() == "walk"


@chromium_only
def test_a_copy_stands_beside_its_own_original_and_names_stay_text(opened, simulated, saved, page):
    labels = np.where(simulated.labels == "walk", HOSTILE, simulated.labels)
    windows = simulated.windows[::4].copy()
    windows[2], windows[7] = simulated.windows[1::2][13], windows[5]
    made = saved(simulated[::4], "a&amp;b 'é'.npz", labels=labels[::4], windows=windows)
    opened(made, "--reference", saved(simulated[1::2], "real.npz", labels=labels[1::2]))
    for index, caption in ((2, f"Its original: window 13 of real.npz ({HOSTILE})"), (7, "Its original: window 5")):
        own, original = look_up(page, index).locator("figure").all()
        assert original.locator("figcaption").inner_text() == caption
        lines = [side.locator("polyline").last.get_attribute("points") for side in (own, original)]
        assert lines[0] == lines[1]
    assert look_up(page, 0).locator("figcaption").last.inner_text().startswith("Real")
    assert page.locator("h1").inner_text() == made.name
    assert HOSTILE in page.locator(".matrix").inner_text()
    assert page.locator("img").count() == 0
    assert "Train on synthetic, test on real" in page.locator(".figures").inner_text()
    assert page.get_by_text("some people of the reference, against the rest").is_visible()


@chromium_only
def test_ten_thousand_windows_stay_small_and_any_can_be_reached(shown, judged, page):
    rows, rng = np.arange(10_000) % 12, np.random.default_rng(0)
    severities = {"gravity_steady": rng.permutation(np.linspace(0, 1 / 0.74805, len(rows)))}
    reasons = [(f"its severity is {value:.3f}",) * bool(value > 1) for value in severities["gravity_steady"]]
    result = replace(
        judged,
        given=replace(judged.given, data=judged.given.data[rows], finite=judged.given.finite[rows]),
        findings=Findings.of(severities, {}, reasons, np.full(len(rows), "")),
        label_findings=LabelFindings(judged.labels[rows], np.full(len(rows), "match"), ((),) * len(rows)),
        repeat_of=np.full(len(rows), -1),
    )
    assert shown(result).stat().st_size < 4e6
    assert cards(page) == np.argsort(-severities["gravity_steady"])[:10].tolist()
    assert page.locator(".pair .player").count() == 20
    assert "Only 74.8% of the windows are plausible; 75% is asked for" in page.locator(".verdict").inner_text()
    assert page.locator(".tiles strong").first.inner_text() == "74.8%"
    far = int(np.argsort(severities["gravity_steady"])[2500])
    assert f"imuforge view DATA --window {far}" in look_up(page, far).inner_text()


@chromium_only
def test_scaled_data_is_plotted_but_not_animated(opened, simulated_examples, saved, page):
    windows = simulated_examples.windows
    opened(saved(simulated_examples, windows=(windows - windows.mean(axis=(0, 1))) / windows.std(axis=(0, 1))))
    assert "z-scored" in page.locator(".verdict").inner_text()
    assert page.locator(".player").count() == 0
    assert page.locator(".pair polyline").count() > 0
