import numpy as np

HOSTILE = "</script><img src=x onerror=alert(1)>&amp;\"'"


def test_the_report_plays_and_its_tabs_switch(cli, simulated_examples, saved, page, tmp_path):
    windows = simulated_examples.windows.copy()
    windows[0, :, :3] *= 1.6
    assert cli("validate", saved(simulated_examples, windows=windows), "-o", tmp_path / "r.html").code == 0
    page.goto((tmp_path / "r.html").as_uri())
    assert page.locator("h2").first.inner_text() == "Passes"
    assert page.locator(".matrix tbody tr").count() == 4
    worst = page.locator(".pair:visible").first
    assert "Gravity comes out at" in worst.inner_text()
    assert worst.locator("figcaption").all_inner_texts() == ["Window 0", "Simulated: walk (imuforge)"]
    assert worst.locator("svg polyline").count() == 12
    worst.scroll_into_view_if_needed()
    for player in worst.locator("[data-imuforge-player]").all():
        page.wait_for_function("(host) => host.imuforgePlayer.time > 0.1", arg=player.element_handle())
    worst.locator(".ifp-play").first.click()
    assert worst.locator(".ifp-playing").count() == 1
    page.get_by_label("Best").check()
    assert page.locator(".pair:visible").count() == 4
    assert page.locator(".pair:visible .chip.bad").count() == 0


def test_labels_and_names_stay_text_with_a_reference(cli, simulated, saved, page, tmp_path):
    labels = np.where(simulated.labels == "walk", HOSTILE, simulated.labels)
    made = saved(simulated[::4], "a&amp;b 'é'.npz", labels=labels[::4])
    real = saved(simulated[1::2], "real.npz", labels=labels[1::2])
    assert cli("validate", made, "--reference", real, "-o", tmp_path / "r.html").code == 0
    page.goto((tmp_path / "r.html").as_uri())
    assert page.locator("h1").inner_text() == made.name
    assert HOSTILE in page.locator(".matrix").inner_text()
    assert page.locator("img").count() == 0
    assert page.locator(".pair:visible figcaption").nth(1).inner_text().startswith("Real: ")
    assert "Train on synthetic, test on real" in page.locator(".figures").inner_text()


def test_scaled_data_is_plotted_but_not_animated(cli, simulated_examples, saved, page, tmp_path):
    scaled = (
        simulated_examples.windows - simulated_examples.windows.mean(axis=(0, 1))
    ) / simulated_examples.windows.std(axis=(0, 1))
    cli("validate", saved(simulated_examples, windows=scaled), "-o", tmp_path / "r.html")
    page.goto((tmp_path / "r.html").as_uri())
    assert "z-scored" in page.locator(".verdict").inner_text()
    assert page.locator("[data-imuforge-player]").count() == 0
    assert page.locator(".pair:visible polyline").count() > 0
