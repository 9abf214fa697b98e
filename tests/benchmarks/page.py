"""Measures the exported calculator page in Chromium. `measure.py` runs it as the group "page"."""

import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median
from threading import Thread

from playwright.sync_api import sync_playwright

from latepower._web.export import export_page
from latepower._web.runtime import runtime_files
from support.page import Calculator, as_query, launch, seeded_designs

BARE_PAGE = """<script type="module">
import { loadPyodide } from "./pyodide.mjs";
(await loadPyodide()).runPython("1");
document.body.append(Object.assign(document.createElement("p"), {id: "ready", textContent: 1}));
</script>"""
# From a keystroke to the frame that shows its answer, curve and table
UPDATE = """() => new Promise(done => {
    const results = document.getElementById("results"), start = performance.now();
    new MutationObserver(() => results.ariaBusy === "false"
        && requestAnimationFrame(() => done(performance.now() - start))
    ).observe(results, {attributes: true});
    document.getElementById("design").dispatchEvent(new Event("input"));
})"""
FILL_WITHOUT_ASKING = "query => import('page/form.js').then(form => form.fillForm(query))"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


def seconds_to_start(browser, url, selector):
    with browser.new_context() as context:
        tab = context.new_page()
        start = time.perf_counter()
        tab.goto(url, wait_until="commit")
        tab.wait_for_function(f"() => document.querySelector({selector!r})", polling=10)
        return time.perf_counter() - start


def page():
    exported = Path("calculator.html").resolve()
    exported.write_text(export_page(None).html, encoding="utf-8")
    yield "The exported page: megabytes", exported.stat().st_size / 1e6

    for name, data in {**runtime_files(None), "index.html": BARE_PAGE.encode()}.items():
        Path(name).write_bytes(data)
    handler = partial(QuietHandler, directory=Path.cwd())
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as playwright:
        Thread(target=server.serve_forever, daemon=True).start()
        browser, bare, ours = launch(playwright), [], []
        for _ in range(5):
            bare.append(
                seconds_to_start(browser, f"http://127.0.0.1:{server.server_port}", "#ready")
            )
            ours.append(seconds_to_start(browser, exported.as_uri(), "#plot polyline"))
        server.shutdown()
        yield "Its first answer: seconds", min(ours)
        yield "That time, over the start of Pyodide alone", min(ours) / min(bare)

        calculator, designs = Calculator(browser, exported.as_uri()), list(seeded_designs(100))
        rounds = []
        # Each design is new to the page when it is timed, so no cached result helps.
        for _ in range(3):
            rounds.append([])
            for question, design, _plan in designs:
                calculator.page.evaluate(FILL_WITHOUT_ASKING, as_query(question, design))
                rounds[-1].append(calculator.page.evaluate(UPDATE))
        updates = [min(times) for times in zip(*rounds, strict=True)]
        yield "An update with its curves, the median of 100 designs: milliseconds", median(updates)
        yield "The slowest of those updates: milliseconds", max(updates)
