# SPDX-License-Identifier: GPL-2.0-only
"""index.html in Chromium. "make check-long" installs that."""

import io
import os
import shutil

import PIL.Image
import pytest
from made_up_cases import HOSTILE, Run, flips

from mgfx.runner.results import FAILED, Result, StepRecord
from mgfx.runner.timeline.frames import Frames
from runner import REFERENCE, mgfx_test, write_scenarios
from waiting import eventually

pytestmark = pytest.mark.long

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--window-size=1400,1300"]
# WebDriver's codes
TAB, ENTER, ESCAPE, END, HOME, UP, DOWN = "\ue004\ue007\ue00c\ue010\ue011\ue013\ue015"


class Browser:
    def __init__(self, driver, actions):
        self.driver, self.actions = driver, actions

    def open(self, path, address="", has_script=True):
        self.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled",
                                    {"value": not has_script})
        self.driver.get("about:blank")
        self.driver.get(path.as_uri() + address)
        if has_script:
            eventually(lambda: self.all(".current .picked"), "the timeline")

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def one(self, selector):
        (found,) = self.all(f".case.current {selector}")
        return found

    def press(self, *keys):
        """Returns the text of the picked moment."""
        self.actions(self.driver).send_keys(*keys).perform()
        return self.picked()

    def picked(self):
        return "".join(found.text for found in self.all(".current .picked pre"))

    def screen_color(self):
        picture = PIL.Image.open(io.BytesIO(self.one(".screen").screenshot_as_png))
        return picture.convert("RGB").getpixel((picture.width // 2, picture.height // 2))


@pytest.fixture(scope="module")
def chromium():
    # Only these tests need it, so it is not always installed.
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield Browser(driver, webdriver.ActionChains)


@pytest.fixture
def browser(chromium):
    """The console would tell of an exception, and of anything that the page's policy blocks."""
    yield chromium
    assert chromium.driver.get_log("browser") == []


def saved(run, directory, command="comp"):
    (directory / "index.html").write_text(run.page(command))
    return directory / "index.html"


@pytest.fixture
def report(tmp_path):
    run = Run()
    run.add_matrix(1, 1)
    run.add_failed()
    return saved(run, tmp_path)


def test_it_opens_at_the_failure_and_the_keyboard_reaches_each_moment(browser, report):
    browser.open(report)
    assert browser.picked() == "failed: expected that all is well too wide, but it crashed too wide"
    assert browser.one(".screen").text == "unplugged"
    assert browser.press(UP) == "too wide ended with -11"
    assert browser.press("[") == "unplug too wide" and browser.screen_color() == (0, 255, 0)

    # The picture after a commit is captured a moment later.
    assert browser.press("C") == "comp[7] commit EVENT|NONBLOCK: ok"
    assert browser.screen_color() == (0, 255, 0)
    assert browser.one(".state mark").text == "SRC_W=640.0 → 320.5"
    assert "FB_ID=60 (640x480 XRGB8888 LINEAR) CRTC_ID=45 (CRTC 0)" in browser.one(".state").text
    assert browser.one(".planes").text.splitlines() == [
        "plane 0 (primary) XRGB8888 640x480 at 0,0", "plane id 41 XRGB8888 100x50 at 10,20"]

    assert browser.press("E") == "comp[7] test TEST_ONLY: ERANGE, too wide"
    assert browser.screen_color() == (255, 0, 0)
    assert browser.one(".state mark.without-effect").text == "SRC_W=640.0 → 0.00008"
    assert browser.press(HOME).startswith("start") and not browser.all(".current .screen")
    assert browser.press(".").startswith("DP-1 too wide: 640x480 at 60 Hz")
    assert browser.press("/", "uevent", ENTER, DOWN).startswith("uevent HOTPLUG=1")
    assert len(browser.all(".current [role=option]")) == 1
    assert browser.press("f").startswith("failed")

    browser.press("n")
    eventually(lambda: browser.picked() and "passed" in browser.one("h2").text, "the next case")
    browser.press("p")
    eventually(lambda: browser.picked().startswith("failed"), "the first case")


def test_tab_reaches_each_control_and_a_picture_can_be_enlarged(browser, report):
    browser.open(report)
    controls, reached = browser.all("nav a, .current :is(button, input, summary, figure img)"), []
    for _ in range(len(controls) + 12):
        browser.press(TAB)
        reached.append(browser.driver.switch_to.active_element)
    assert [control.tag_name for control in controls
            if control.is_displayed() and control not in reached] == []
    browser.all(".comparison img")[0].send_keys(ENTER)
    assert browser.all("dialog img")[0].size == {"width": 640, "height": 480}
    browser.press(ESCAPE)
    eventually(lambda: not browser.all("dialog"), "the dialog to close")


def test_the_pointer_picks_and_zooms_and_the_address_keeps_the_moment(browser, report):
    browser.open(report)
    browser.one(".marks.lane-input").click()
    assert browser.picked() == "type too wide"
    browser.all(".current .strip img")[0].click()
    assert browser.screen_color() == (255, 0, 0)
    browser.one(".findings button").click()
    browser.one(".picked button").click()
    assert browser.picked() == "comp[7] commit EVENT|NONBLOCK: ok"

    whole = browser.one(".tracks .ruler").text
    browser.actions(browser.driver).drag_and_drop_by_offset(browser.one(".tracks"), 99, 0).perform()
    assert browser.one(".tracks .ruler").text != whole
    browser.press("0")
    assert browser.one(".tracks .ruler").text == whole

    place = browser.one("[aria-selected=true]").get_attribute("id").replace("-", "/")
    eventually(lambda: browser.driver.current_url.endswith(place), "the address")
    browser.open(report, f"#{place}")
    assert browser.picked() == "comp[7] commit EVENT|NONBLOCK: ok"
    browser.open(report, "#case99/9999")
    assert browser.picked().startswith("failed")


def test_a_long_cause_can_be_shown_whole(browser, tmp_path):
    run = Run()
    run.add_failed().cause = [f"#{i} function" for i in range(40)]
    browser.open(saved(run, tmp_path))
    assert browser.one(".cause").size["height"] < 100
    browser.one(".outcome button").send_keys(ENTER)
    assert browser.one(".cause").size["height"] > 40 * 15


def test_the_guests_text_stays_text_at_every_moment(browser, tmp_path):
    run = Run()
    run.add_failed(HOSTILE)
    browser.open(saved(run, tmp_path, HOSTILE))
    texts = [browser.press(HOME), *(browser.press(DOWN) for _ in range(20))]
    assert f"{HOSTILE}: {HOSTILE}" in texts and texts[-1].startswith("failed")
    assert f"{HOSTILE}={HOSTILE}" in browser.one(".state").text
    assert browser.driver.title.startswith("mgfx-test") and not browser.all("[onerror]")


def test_without_a_script_the_failure_is_in_view(browser, report):
    browser.open(report, has_script=False)
    first = browser.all(".case")[0]
    assert first.location["y"] < 200 and "it crashed" in first.text
    assert "connector0.connected=False" in first.text and "#1 start" in first.text
    assert [image.is_displayed() for image in first.find_elements("tag name", "img")] == [True] * 5


def test_a_flood_of_calls_before_a_failure_is_all_there(browser, tmp_path):
    run = Run()
    run.add(Result("p", "s", "", "", FAILED, 1, "start", "a", "b",
                   steps=[StepRecord("start", 1000, [], [], 0)]), flips(50_000), Frames())
    browser.open(saved(run, tmp_path))
    assert browser.one("[aria-selected=true]").get_attribute("aria-posinset") == "50002"
    browser.press(UP)
    assert "CRTC_X=49998 → 49999" in browser.one(".state").text


@pytest.mark.alone
def test_a_full_matrix_is_small_and_opens_quickly(browser, tmp_path):
    run = Run()
    run.add_matrix(11, 30)
    path = saved(run, tmp_path)
    browser.open(path)
    # By now the browser has read the whole page, and shows a timeline.
    milliseconds = browser.driver.execute_script("return performance.now()")
    print(f"{path.stat().st_size:,} bytes, open after {milliseconds:.0f} ms")
    assert path.stat().st_size < 20_000_000 and milliseconds < 2000
    browser.all("nav a")[-1].click()
    eventually(lambda: browser.picked() and "profile-10/scenario-29" in browser.one("h2").text,
               "the last case")
    assert browser.one(".screen img").get_property("naturalWidth") == 64


def test_a_real_case_with_a_failed_comparison(browser, tmp_path):
    PIL.Image.new("RGB", (320, 200), (255, 0, 0)).save(tmp_path / "red.png")
    options = write_scenarios(tmp_path, mine="unplug first; await-dark\nplug first\n"
                                             "compare first red.png")
    result, _ = mgfx_test(tmp_path, "--profile", "default", "--device", "xres=320,yres=200",
                          "--timeout", "8", *options, *REFERENCE)
    assert result.returncode == 1
    browser.open(tmp_path / "out/index.html")
    assert "looks like red.png" in browser.picked()
    assert [image.get_property("naturalWidth") for image in browser.all(".comparison img")] == [
        320] * 3
    # The reference client's background
    assert browser.screen_color() == (0x50, 0x50, 0x50)
    assert browser.one(".planes b").text == "plane 0 (primary)"
    assert browser.one(".strip .unplugged")
    assert "SetCrtc" in browser.press("/", "SetCrtc", ENTER, END)
    assert "hdisplay=0 → 320" in browser.one(".state").text
