import shutil

import numpy as np
import pytest
from scipy import ndimage


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.html", b"<!doctype")])
def test_the_suffix_chooses_the_format(cli, tmp_path, name, start):
    options = ["--check", "z", "--logical", "X:0", "--error", "X:1,2"]
    status, out, _ = cli("draw", "--code", "surface", "--size", 3, *options, "--out", tmp_path / name)
    assert status == 0 and len(out.splitlines()) == 4 and (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--code toric4d --size 2", "4 dimensions"),
        ("--code hgp34 --size 4", "not a lattice code"),
        ("--code xcube --size 3 --check X:27", "at most 26"),
        ("--code xcube --size 3 --logical Y", "X or Z"),
        ("--code xcube --size 3 --error Z:81", "at most 80"),
        ("--code xcube --size 3 --error Z:4x1", "does not fit"),
        ("--code xcube --size 3 --error Z", "list of qubits"),
        ("--code xcube --size 3 --paper-figure", "only --out"),
        ("", "--code"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, options, cause):
    status, _, err = cli("draw", *options.split(), "--out", tmp_path / "a.png")
    assert status == 2 and cause in err and not list(tmp_path.iterdir())


def test_the_page_rotates_in_a_browser_and_fetches_nothing(cli, tmp_path):
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)):
        pytest.skip("no Chromium is installed")
    path = tmp_path / "membrane.html"
    assert cli("draw", "--code", "xcube", "--size", 4, "--error", "Z:2x2", "--out", path)[0] == 0
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 600, "height": 600})
        events = []
        page.on("request", lambda request: events.append(request.url))
        page.on("pageerror", events.append)
        page.goto(path.as_uri())

        def red_pixels():
            return page.evaluate("""() => {
                const canvas = document.querySelector("canvas");
                const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
                const isRed = (i) => pixels[4 * i] > 190 && pixels[4 * i + 1] < 60 && pixels[4 * i + 3] > 200;
                return [...Array(pixels.length / 4).keys()].filter(isRed);
            }""")

        first = red_pixels()
        assert ndimage.label(np.isin(np.arange(600**2), first).reshape(600, 600), np.ones((3, 3)))[1] == 4
        page.mouse.move(300, 300)
        page.mouse.down()
        page.mouse.move(380, 340)
        page.mouse.up()
        dragged = red_pixels()
        page.keyboard.press("ArrowLeft")
        assert first != dragged != red_pixels()
        page.mouse.dblclick(300, 300)
        assert red_pixels() == first
        page.get_by_label("X checks flipped: 4").uncheck()
        assert red_pixels() == []
        assert events == [path.as_uri()]
