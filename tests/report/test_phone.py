"""Long names on a narrow screen."""

import pytest

import ecp
from ecp.report import render
from tests.support import make

WIDTH = 360
MASS, STRESS, KIND, CELLS = (
    f"{word}_of_the_upper_flange_near_the_wing_root" for word in ("mass", "load", "kind", "mesh")
)
OPTIONS = [f"aluminiumAlloyFromTheSecondSupplierBatch{k}" for k in range(5)]

# The words that lie on two lines or outside the screen. Only the table of trials may scroll.
UNREADABLE = """
const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
const found = [], range = new Range();
while (texts.nextNode()) {
  const node = texts.currentNode, scrolls = node.parentElement.closest("#trials");
  for (const word of node.data.matchAll(/[A-Z]?[a-z]+|[0-9.]+/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const lines = [...range.getClientRects()];
    if (lines.length > 1 || (!scrolls && lines[0]?.right > screen.width)) found.push(word[0]);
  }
}
found"""

# The texts of each picture, and those that reach beyond it, as the browser sets them.
PICTURES = """[...document.images].map((image) => {
  const holder = document.body.appendChild(document.createElement("div"));
  holder.innerHTML = atob(image.src.split(",")[1]);
  const frame = holder.querySelector("svg").getBoundingClientRect();
  const texts = [...holder.querySelectorAll("text")];
  const clipped = texts.filter((text) => {
    const { left, right, top, bottom } = text.getBoundingClientRect();
    return left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom;
  });
  holder.remove();
  return [texts, clipped].map((some) => some.map((text) => text.textContent).join(""));
})"""


@pytest.mark.parametrize("objective", [MASS, [MASS, STRESS]], ids=["one", "trade-off"])
def test_all_of_a_page_can_be_read(objective, browser, tmp_path):
    space = {KIND: ecp.Choice(OPTIONS), CELLS: ecp.Fidelity([20, 80], cost=[1, 9])}
    opt = make(space, objective=objective, constraints={STRESS: ecp.AtMost(1e8)})
    for k, kind in enumerate(OPTIONS[:3]):
        opt.add({KIND: kind, CELLS: 80}, {MASS: 1.234567e-5 * (3 - k), STRESS: 7e7 * k})
    opt.add({KIND: OPTIONS[4], CELLS: 20}, None, reason=f"no /home/someone/{MASS}/{KIND}.csv")
    browser.show(render(opt), tmp_path, WIDTH)
    assert browser.run("document.documentElement.scrollWidth") == WIDTH
    browser.run("for (const row of trials.tBodies[0].rows) row.click()")
    assert browser.run(UNREADABLE) == []
    texts, clipped = zip(*browser.run(PICTURES), strict=True)
    assert not any(clipped)
    assert [name for name in (KIND, *OPTIONS) if name not in texts[-1]] == []
    assert any(MASS in text for text in texts)
