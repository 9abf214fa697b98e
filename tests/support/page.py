"""Drives the calculator page as a planner would."""

import random
import shutil
from contextlib import contextmanager
from threading import Thread
from urllib.parse import urlencode

import latepower
from latepower._web.server import Server
from latepower_spec.keywords import SOLVES_FOR

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 360, "height": 740}
_LONGEST_START = 180_000
_SETTLE = """() => new Promise((done, fail) => {
    const results = document.getElementById("results");
    const check = () => results.ariaBusy === "false" ? done() : setTimeout(check, 2);
    setTimeout(() => fail(new Error("The page did not answer.")), 30_000);
    check();
})"""
_FOLLOW = """query => new Promise(done => {
    if (location.hash.slice(1) === query) location.hash = "changed";
    addEventListener("hashchange", () => location.hash.slice(1) === query && done());
    location.hash = query;
})"""


@contextmanager
def serving():
    with Server(0) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def launch(playwright):
    # No name resolves, so only this machine can be reached.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


class Calculator:
    def __init__(self, browser, url, **options):
        self.address = url.partition("#")[0]
        self.errors, self.stray_requests = [], []
        self.context = browser.new_context(
            offline=url.startswith("file:"),
            permissions=["clipboard-read", "clipboard-write"],
            **{"viewport": DESKTOP} | options,
        )
        self.context.set_default_timeout(30_000)
        self.context.on("request", self._note_request)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda x: x.type == "error" and self.errors.append(x.text))
        self.page.goto(url, timeout=_LONGEST_START)
        self.page.wait_for_selector('#results[aria-busy="false"]', timeout=_LONGEST_START)

    def _note_request(self, request):
        own = (self.address, f"{self.address}answer")
        if request.url.partition("#")[0] not in own and request.url[:5] not in ("data:", "blob:"):
            self.stray_requests.append(request.url)

    def close(self):
        self.context.close()

    def settle(self):
        self.page.evaluate(_SETTLE)

    def reset(self):
        self.page.set_viewport_size(DESKTOP)
        self.page.emulate_media(media="screen", color_scheme="light")
        self.follow("")
        self.errors.clear()

    def follow(self, query):
        self.page.evaluate(_FOLLOW, query)
        self.settle()

    def field(self, label):
        return self.page.get_by_role("textbox", name=label).first

    def type(self, label, text):
        self.field(label).fill(text)
        self.settle()

    def choose(self, label, role="radio", checked=True):
        self.page.get_by_role(role, name=label, exact=True).set_checked(checked)
        self.settle()

    def switch(self, label, on=True):
        self.choose(label, "switch", on)

    def text(self, selector):
        return self.page.inner_text(selector)

    def copy(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()
        self.page.wait_for_selector("#copy-status:has-text('now on your clipboard')")
        return self.page.evaluate("navigator.clipboard.readText()")

    def download(self, button):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=button).click()
        return download.value.path().read_text()


def as_query(question, design):
    def typed(value):
        if isinstance(value, tuple):
            return ",".join(map(str, value))
        return "yes" if value is True else str(value)

    return urlencode({"solve_for": question} | {x: typed(y) for x, y in design.items()}, safe=",")


def seeded_designs(count, seed=1):
    """Yield each question with a design that the library accepts, and its plan."""
    rng = random.Random(seed)
    while count:
        question = rng.choice(list(SOLVES_FOR))
        design = _random_design(rng, question)
        try:
            plan = latepower.plan(question, **design)
        except ValueError:
            continue
        count -= 1
        yield question, design, plan


def _random_design(rng, question):
    def between(low, high):
        return round(rng.uniform(low, high), 2)

    design = {
        "effect": between(0.1, 0.8),
        "compliance": between(0.2, 1),
        "power": between(0.6, 0.95),
    }
    design["n"] = rng.randrange(100, 8000)
    features = [
        {"outcome_sd": between(0.5, 3)},
        {"control_rate": between(0.2, 0.6), "effect": between(-0.15, 0.2)},
        {"p_z": between(0.2, 0.8)},
        {"bound": "sharp", "variance_ratio": rng.choice([1, 2, float("inf")])},
        {"bound": "sharp", "noncompliance": "no-always-takers"},
        {"bound": "sharp", "always_takers": between(0, 0.2)},
        {"ordered_means": True},
        {"attrition": between(0, 0.3)},
        {"r2_yw": between(0, 0.5), "r2_dw": between(0, 0.2)},
        {"distribution": "t", "covariate_count": rng.randrange(6)},
        {"follow_ups": 2, "baselines": 1, "autocorrelation": between(0.2, 0.8)},
        {"treatment_arms": 3, "correction": rng.choice(["bonferroni", "none"])},
        {"null": -0.1, "alternative": "one-sided", "alpha": 0.025},
        {"direction": "fall", "effect": between(-0.5, -0.1)},
        {"test": "anderson-rubin"},
    ]
    for feature in rng.sample(features, rng.randrange(4)):
        design |= feature
    if rng.random() < 0.45:
        design |= {"cluster_size": rng.randrange(4, 60), "icc": between(0, 0.2)}
        extras = [
            {},
            {"uptake_icc": 0.3},
            {"cluster_size_cv": 0.5},
            {"r2_between": 0.3, "r2_yw": 0.2},
        ]
        design |= rng.choice(extras)
        if rng.random() < 0.3:
            del design["cluster_size" if question == "n" else "n"]
            design["clusters"] = rng.randrange(20, 400)
    if question != "compliance" and rng.random() < 0.2:
        del design["compliance"]
        design["take_up"] = (between(0.5, 1), between(0, 0.2))
    design.pop(SOLVES_FOR[question], None)
    return design
