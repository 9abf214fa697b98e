// Shows the library's reply.

import { showChart } from "./chart.js";
import { all, html, one } from "./dom.js";

const results = one("#results");
const verdict = one("#verdict");
// While the answer is scrolled out of view, this button repeats it at the foot of the screen.
const peek = one("#peek");

/** While an answer is out of date, the style sheet hides it. */
export function markAsBusy() {
  // The first message says that the calculator is starting, and is not out of date.
  if (results.ariaBusy === null) return;
  results.ariaBusy = "true";
  peek.ariaBusy = "true";
}

/** @type {(reply: import("./reply.js").Reply, question: string) => void} */
export function showReply(reply, question) {
  const isAnswer = reply.kind === "answer";
  const headline = isAnswer ? reply.headline : "No answer";
  const hasCaution = isAnswer && Object.keys(reply.cautions).length > 0;
  results.ariaBusy = "false";
  peek.ariaBusy = "false";
  verdict.classList.toggle("refused", !isAnswer);
  one("#question").textContent = question;
  one("#headline").textContent = headline;
  one("#headline").setAttribute("value", isAnswer ? reply.value : "");
  one("#sentence").textContent = isAnswer ? reply.sentence : reply.message;
  one("strong", peek).textContent = hasCaution ? `${headline} (see the notes)` : headline;
  for (const part of all("[data-needs-answer]")) part.hidden = !isAnswer;
  showChart(isAnswer ? reply.chart : null);
  if (!isAnswer) return;

  one("#cautions").replaceChildren(...titledLists(reply.cautions, "h3"));
  one("#details").replaceChildren(...titledLists(reply.details, "h2"));
  showSetbacks(reply.setbacks, question);
}

/** @type {(lists: Record<string, string[]>, heading: string) => Element[]} */
function titledLists(lists, heading) {
  return Object.entries(lists).flatMap(([title, items]) => [
    html(heading, {}, title),
    html("ul", {}, ...items.map((item) => html("li", {}, item))),
  ]);
}

/** @type {(rows: import("./reply.js").SetbackRow[], question: string) => void} */
function showSetbacks(rows, question) {
  const hasPower = rows.some((row) => row.power);
  const titles = ["If", question, ...(hasPower ? ["Power of this plan"] : [])];
  const body = rows.map((row) => {
    const title = row.link ? html("a", { href: row.link }, row.title) : row.title;
    const warning = row.has_warning ? [html("small", {}, "with a warning")] : [];
    const power = hasPower ? [html("td", {}, row.power ?? "–")] : [];
    const answer = html("td", {}, row.answer, ...warning);
    return html("tr", {}, html("th", { scope: "row" }, title), answer, ...power);
  });
  const head = html("tr", {}, ...titles.map((title) => html("th", { scope: "col" }, title)));
  one("#setbacks").replaceChildren(html("thead", {}, head), html("tbody", {}, ...body));
}

peek.addEventListener("click", () => {
  results.focus({ preventScroll: true });
  results.scrollIntoView();
});
new IntersectionObserver((entries) => {
  peek.hidden = entries.at(-1)?.isIntersecting ?? true;
}).observe(one("#headline"));
