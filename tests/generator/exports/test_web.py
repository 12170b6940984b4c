"""The web page in Chromium. Its clock is the test's, so nothing depends on the machine's speed."""

import contextlib
import functools
from dataclasses import replace

import fleet
import numpy as np
import pandas
import pytest
from fleet.figures import sea_trials, with_figures
from fleet_fits import ship_of
from support import HOSTILE, ROOT, STATE, cli, run, tool

import shipgen

WINDY = "[wind]\nfrontal_area = 0.1\nlateral_area = 0.3\n"
SHALLOW = '[[input]]\nname = "load"\nkind = "draft"\n'


@functools.cache
def modelled(layout):
    """Of a synthetic vessel, with dead times, lags and rates."""
    if layout == "twin_jet":
        return shipgen.load_model(layout)
    vessel = fleet.Vessel(layout, 1)
    added = with_figures(vessel, sea_trials(vessel)).removeprefix(vessel.toml)
    ship = ship_of(vessel, added + {"tug": WINDY, "coaster": SHALLOW}.get(layout, ""))
    return shipgen.identify(ship.model_copy(update={"description": HOSTILE}), [])


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    pytest.importorskip("ziglang")
    playwright, folder = pytest.importorskip("playwright.sync_api"), tmp_path_factory.mktemp("pages")

    @contextlib.contextmanager
    def page_of(layout, **device):
        if not (path := folder / f"{layout}.html").exists():
            shipgen.export(replace(modelled(layout), warnings=(HOSTILE,)), "web", folder)
        page, events = browser.new_context(**device).new_page(), []
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))
        page.clock.install(time=0)
        page.clock.pause_at(1)
        page.goto(path.as_uri())
        page.wait_for_selector(".lever")
        yield page
        assert not events and path.stat().st_size < 500e3
        page.context.close()

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=tool("chromium"), args=["--disable-background-networking"])
        yield page_of


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    return download.value.path()


def last_row(page):
    page.clock.run_for(300)
    return pandas.read_csv(saved(page)).iloc[-1]


def touch(page, name, right, up):
    """At these shares of a lever."""
    box = page.get_by_role("slider", name=name, exact=True).bounding_box()
    return box["x"] + right * box["width"], box["y"] + (1 - up) * box["height"]


@pytest.mark.sweep
@pytest.mark.parametrize("layout", ["coaster", "catamaran", "tug"])
def test_the_pages_track_is_the_simulators(opened, layout):
    model = modelled(layout)
    with opened(layout) as page:
        page.select_option("#pace", "10")
        for keys in (["ArrowUp"] * 7, ["ArrowLeft"] * 4, "e", "s", ["ArrowDown"] * 9):
            for key in keys:
                page.keyboard.press(key)
            page.clock.run_for(round(200 * model.envelope.time))
            for slider in page.locator("#conditions input").all():
                slider.press("ArrowRight")
                slider.blur()
        log = pandas.read_csv(saved(page))
    ship, states = shipgen.Simulator(model, log[STATE].iloc[0]), []
    for _, row in log.iloc[:-1].iterrows():
        weather = row[["wind_speed", "wind_from"]], row[["current_speed", "current_to"]]
        states.append(ship.step(row[list(model.ship.channel_names)], log.t[1], *weather))
    assert np.abs(np.array(states) - log[STATE].to_numpy()[1:]).max() < 1e-6
    assert (
        np.ptp(log.x) > model.ship.hull.length and log.current_speed.any() and log.wind_speed.any() == (layout == "tug")
    )
    assert shipgen.read_logs(model.ship, log)[0].synthetic


@pytest.mark.sweep
@pytest.mark.parametrize("layout", ["coaster", "catamaran", "tug"])
def test_the_arrow_keys_drive_her_ahead_and_to_port(opened, layout):
    with opened(layout) as page:
        for key in ["ArrowUp"] * 6 + ["ArrowLeft"] * 3:
            page.keyboard.press(key)
        page.select_option("#pace", "10")
        page.clock.run_for(round(400 * modelled(layout).envelope.time))
        row = last_row(page)
        assert row.u > 0 > row.r and page.inner_text("#turn").startswith("◂")
        page.keyboard.press("Space")
        assert not last_row(page)[[one.name for one in modelled(layout).ship.orders]].any()


@pytest.mark.sweep
def test_the_arrow_keys_move_buckets_and_the_revolutions_follow(opened):
    with opened("twin_jet") as page:
        for _ in range(5):
            page.keyboard.press("ArrowDown")
        page.clock.run_for(3000)
        row = last_row(page)
    assert row.port_bucket == pytest.approx(-0.5) and row.stbd_rev > 0 > row.u


def test_a_mouse_drags_each_kind_of_lever(opened):
    with opened("tug") as page:
        for name, end in {"port_rev": (0.5, 1.5), "bow": (0.75, 0.5), "stbd_angle": (1, 0.5)}.items():
            page.mouse.move(*touch(page, name, 0.5, 0.55))
            page.mouse.down()
            page.mouse.move(*touch(page, name, *end), steps=3)
            page.mouse.up()
        row = last_row(page)
    assert [row.port_rev, abs(row.bow), abs(row.stbd_angle)] == pytest.approx([1, 0.5, np.pi / 2], abs=0.03)
    model = modelled("tug")
    assert (model.forces(np.zeros(6), [[0, 0, 0, 0, row.bow], [0, 0, 1, row.stbd_angle, 0]])[:, 1] > 0).all()


def test_on_a_phone_a_finger_steers_and_text_stays_text(opened):
    with opened("coaster", viewport={"width": 360, "height": 740}, has_touch=True, is_mobile=True) as page:
        page.touchscreen.tap(*touch(page, "n", 0.5, 0.9))
        assert last_row(page).n == pytest.approx(0.8, abs=0.03)
        page.tap("text=About this model")
        assert page.inner_text("aside").count("<script>alert(1)</script> & {{ 7*7 }}") == 2
        assert page.evaluate("[document.scripts.length, document.documentElement.scrollWidth]") == [2, 360]


def test_the_button_berths_her_and_a_lever_takes_over(opened):
    model = modelled("tug")
    with opened("tug") as page:
        page.select_option("#pace", "50")
        page.click("#berth")
        page.clock.run_for(round(1000 * 60 * model.envelope.time / 50))
        row = last_row(page)
        assert (
            np.hypot(row.x, row.y) < 0.12 * model.ship.hull.length and page.inner_text("#message") == "She is berthed."
        )
        assert page.get_attribute("#berth", "aria-pressed") == "true"
        page.keyboard.press("q")
        page.clock.run_for(50)
        assert page.get_attribute("#berth", "aria-pressed") == "false"


def test_pause_reset_a_touch_and_the_range_of_her_data(opened):
    with opened("catamaran") as page:
        page.select_option("#pace", "20")
        for key in ["ArrowUp"] * 8:
            page.keyboard.press(key)
        page.clock.run_for(round(1000 * modelled("catamaran").envelope.time))
        assert (
            "touched the quay" in page.inner_text("#message") and page.get_attribute("#pause", "aria-pressed") == "true"
        )
        assert last_row(page).t == last_row(page).t
        page.click("#reset")
        assert last_row(page).x == pytest.approx(-4 * modelled("catamaran").ship.hull.length)
        for key in ["ArrowDown"] * 10:
            page.keyboard.press(key)
        page.clock.run_for(round(200 * modelled("catamaran").envelope.time))
        assert "Outside the range of her data: her speed" in page.inner_text("#message")


def test_the_command_replaces_only_its_own_page(tmp_path):
    pytest.importorskip("ziglang")
    modelled("catamaran").save(tmp_path / "model.json")
    words = "export", "model.json", "--format", "web", "-o", "boat.html"
    assert cli(*words, cwd=tmp_path).stdout == cli(*words, cwd=tmp_path).stdout == "Wrote boat.html\n"
    (tmp_path / "boat.html").write_text("<!DOCTYPE html>mine")
    cli(*words, cwd=tmp_path, status=2)


def test_the_script_and_the_style_pass_their_linter():
    assert "Checked 6 files" in run(tool("npx"), "--yes", "@biomejs/biome@1.9.4", "check", cwd=ROOT).stdout
