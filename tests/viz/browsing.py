"""Reports in a real browser."""

import re
from contextlib import contextmanager

import numpy as np

from viz.by_hand import page_of

_PLOTLYS_STYLE = """() => [...document.querySelectorAll("style[id^=plotly]")]
  .flatMap((style) => [...style.sheet.cssRules].map((rule) => rule.cssText)).join("\\n")"""
# Labels of one picture that touch each other or stick out of it. A line's box is taller than its letters.
_CLASHES = """() => {
  const clashes = document.documentElement.scrollWidth > innerWidth ? ["the page is too wide"] : [];
  for (const picture of document.querySelectorAll("#matrix, #waits, #profile, #network > svg")) {
    const frame = picture.getBoundingClientRect();
    const boxes = [...picture.querySelectorAll("text")].map((text) => {
      const { left, right, top, bottom } = text.getBoundingClientRect();
      return { text: text.textContent, left: left + 1.5, right: right - 1.5, top: top + 1.5, bottom: bottom - 1.5 };
    }).filter((box) => box.right > box.left);
    boxes.forEach((a, n) => {
      if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom) {
        clashes.push(`${a.text} is cut off`);
      }
      for (const b of boxes.slice(0, n)) {
        if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) {
          clashes.push(`${a.text} touches ${b.text}`);
        }
      }
    });
  }
  return clashes;
}"""
# For each line of the network: its kind, the nodes at its ends, those that its heads touch, and its width.
_LINES = """(selector) => {
  const nodes = [...document.querySelectorAll("#network .node")].map((node) => {
    node.dispatchEvent(new MouseEvent("mousemove"));
    const { e: x, f: y } = node.transform.baseVal[0].matrix;
    return { x, y, name: document.querySelector("#tip strong").textContent };
  });
  const nearest = ({ x, y }) => {
    const away = nodes.map((node) => Math.hypot(node.x - x, node.y - y));
    return nodes[away.indexOf(Math.min(...away))].name;
  };
  return [...document.querySelectorAll(selector)].map((link) => {
    const [, line, ...heads] = link.children;
    return {
      kind: link.classList[1],
      ends: [0, line.getTotalLength()].map((length) => nearest(line.getPointAtLength(length))),
      heads: heads.map((head) => nearest(head.getPointAtLength(0))),
      width: Number(line.getAttribute("stroke-width")),
    };
  });
}"""


class Window:
    """Starting Plotly takes most of the time of opening a report, so later reports keep that of the first."""

    def __init__(self, page, file):
        self._page, self._troubles = page, []
        address = file.as_uri()
        page.on("console", lambda message: message.type == "error" and self._troubles.append(message.text))
        page.on("pageerror", lambda error: self._troubles.append(error.message))
        page.on("request", lambda request: request.url == address or self._troubles.append(request.url))
        page.goto(address)
        page.wait_for_selector("#status", state="detached")
        assert self._troubles == []
        self._style = f"<style>{page.evaluate(_PLOTLYS_STYLE)}</style>"

    @contextmanager
    def showing(self, findings, width=1280, height=900):
        """Fails if the page logs an error or asks for anything but itself."""
        page, html = self._page, page_of(findings)
        start = html.index("<script>")
        stop = html.rindex('<script type="module">')
        page.set_content("")
        self._troubles.clear()
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("(width) => innerWidth === width && scrollY === 0", arg=width)
        page.set_content(html[:start] + self._style + html[stop:])
        page.wait_for_selector("#status", state="detached")
        yield page
        assert self._troubles == []


def clashes(page):
    return page.evaluate(_CLASHES)


def texts(page, selector):
    found = page.evaluate("(all) => [...document.querySelectorAll(all)].map((one) => one.textContent)", selector)
    return [" ".join(one.split()) for one in found]


def text(page, selector):
    (found,) = texts(page, selector)
    return found


def is_shown(page, name):
    return page.evaluate("(name) => document.getElementById(name).checkVisibility()", name)


def click(page, selector, nth=0):
    """Playwright's own ways to click and to choose scroll the page and wait for it to be painted, which is slow."""
    page.evaluate(
        """([selector, nth]) => [...document.querySelectorAll(selector)].at(nth)
          .dispatchEvent(new MouseEvent("click", { bubbles: true }))""",
        [selector, nth],
    )


def choose(page, name, value):
    """In a list of choices, or in the box for searching."""
    taken = page.evaluate(
        """([name, value]) => {
          const control = document.getElementById(name);
          control.value = value;
          for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind));
          return control.value;
        }""",
        [name, value],
    )
    assert taken == value


def downloaded(page, table):
    with page.expect_download() as download:
        click(page, f"#download-{table}")
    assert download.value.suggested_filename == f"report-{table}.csv"
    return download.value.path()


def boxes(page, selector):
    """[element, (left, top, right, bottom)] on the screen."""
    script = """(all) => [...document.querySelectorAll(all)].map((one) => one.getBoundingClientRect())
      .map(({ left, top, right, bottom }) => [left, top, right, bottom])"""
    return np.array(page.evaluate(script, selector))


def centres(page, selector):
    return boxes(page, selector).reshape(-1, 2, 2).mean(axis=1)


def lines(page, selector="#network .link"):
    """The network's lines, thickest first, as 'ab leads >b': the ends, the kind, and the series at each head."""

    def series(name):
        return re.sub(r".*\((.*)\)", r"\1", name)

    found = sorted(page.evaluate(_LINES, selector), key=lambda line: -line["width"])
    return [
        " ".join(["".join(map(series, line["ends"])), line["kind"], *(f">{series(head)}" for head in line["heads"])])
        for line in found
    ]


def resize(page, width, height):
    """The page hears of a new size with its next frame, and then replaces its pictures."""
    page.set_viewport_size({"width": width, "height": height})
    page.wait_for_function("(width) => innerWidth === width", arg=width)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def assert_on_first_screen(page, picture):
    screen = page.viewport_size
    assert page.evaluate("scrollY") == 0
    _, top, _, bottom = boxes(page, picture)[0]
    assert bottom - top >= 150
    for selector in (picture, ".headline"):
        _, _, right, bottom = boxes(page, selector)[0]
        assert right <= screen["width"]
        assert bottom <= screen["height"]


def cell(page, source, target):
    """Where a reader would point in the matrix: level with one name, and above the other."""
    page.evaluate("document.getElementById('matrix').scrollIntoView({ block: 'center' })")
    # Scrolling hides the tip, and the page hears of it only with the next frame. That must come before any pointing.
    page.evaluate("new Promise(requestAnimationFrame)")
    rows, columns = "#matrix .ytick text", "#matrix .xtick text"
    x = centres(page, columns)[texts(page, columns).index(target), 0]
    y = centres(page, rows)[texts(page, rows).index(source), 1]
    return float(x), float(y)
