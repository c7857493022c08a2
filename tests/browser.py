"""Fixtures that drive Chromium and Firefox. A test that takes `page` runs in both."""

import os
import shutil

import pytest

chromium_only = pytest.mark.parametrize("browser", ["chromium"], indirect=True)
"""For what Playwright cannot do in a stock Firefox: touch, and the emulation of media. Also for slow tests."""

_QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
_QUIET_FIREFOX = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtab.preload": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "extensions.update.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
}
_ONE_PROCESS = {
    "dom.ipc.keepProcessesAlive.file": 1,
    "dom.ipc.processCount": 1,
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
}
"""Starting a process for each page would take longer than the tests."""
_FIREFOX_DOWNLOADS = {}


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request, need, tmp_path_factory):
    """One for each test module: Playwright holds an event loop while it runs, which other tests must not meet."""
    playwright = need.module("playwright.sync_api", "playwright")
    program = {"chromium": "chromium", "firefox": "firefox-esr"}[request.param]
    executable = need.program(program, program)
    with playwright.sync_playwright() as driver:
        if request.param == "chromium":
            launched = driver.chromium.launch(executable_path=executable, args=_QUIET_CHROMIUM)
        else:  # This channel speaks WebDriver BiDi, which needs no patched browser.
            home = tmp_path_factory.mktemp("firefox")
            own = {"HOME": str(home), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
            launched = driver.firefox.launch(
                channel="moz-firefox",
                executable_path=executable,
                firefox_user_prefs=_QUIET_FIREFOX | _ONE_PROCESS,
                env=os.environ | own,
                downloads_path=home / "saved",
            )
            _FIREFOX_DOWNLOADS[launched] = home / "saved"
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A blank, offline page. The test fails if a script throws, or asks for anything but a file."""
    context = browser.new_context(viewport={"width": 1100, "height": 700}, offline=True)
    context.set_default_timeout(120_000)
    opened, faults = context.new_page(), []
    opened.on("pageerror", lambda error: faults.append(str(error)))
    opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
    opened.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url))
    yield opened
    context.close()
    assert not faults


def downloaded(page, click, folder):
    """The file that a click saves, moved to `folder`. Playwright does not hear of Firefox saving a link's file."""
    if (saved := _FIREFOX_DOWNLOADS.get(page.context.browser)) is None:
        with page.expect_download() as download:
            click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path
    click()
    for _ in range(1200):
        if len(files := list(saved.glob("*"))) == 1 and files[0].suffix != ".part" and files[0].stat().st_size:
            return shutil.move(files[0], folder / files[0].name)
        page.wait_for_timeout(100)
    return pytest.fail("nothing was saved")
