// The buttons that copy text and download the chart.

import { all, html, one } from "./dom.js";
import { draw } from "./drawing.js";

const SAVED_WIDTH = 720;
const status = one("#copy-status");
/** @type {HTMLTextAreaElement} */
const copied = one("#copied");

/** @type {import("./reply.js").Answer | null} */
let answer = null;
let link = "";

/** Give the buttons the answer on show, or null while there is none.
 * @type {(next: import("./reply.js").Answer | null, query?: string) => void} */
export function offer(next, query = "") {
  answer = next;
  link = new URL(`#${query}`, location.href).href;
  status.textContent = "";
  copied.hidden = true;
  if (!answer) return;
  for (const button of all("[data-download]")) button.toggleAttribute("disabled", !answer.chart);
}

/** @param {HTMLElement} button */
async function copy(button) {
  if (!answer) return;
  copied.value = answer.texts[button.dataset.copy ?? ""] ?? link;
  copied.rows = Math.min(Math.ceil(copied.value.length / 60) + 1, 12);
  copied.hidden = false;
  try {
    await navigator.clipboard.writeText(copied.value);
    status.textContent = "This is now on your clipboard:";
  } catch {
    // A page that is served without HTTPS has no clipboard.
    copied.select();
    status.textContent = "The browser would not copy this. It is selected, so you can copy it:";
  }
}

/** @param {import("./reply.js").Chart} chart */
function asCsv(chart) {
  const columns = [
    { name: "subjects", powers: chart.sizes },
    ...(chart.clusters ? [{ name: "clusters", powers: chart.clusters }] : []),
    ...chart.series,
  ];
  const header = columns.map((column) => `"${column.name.replaceAll('"', '""')}"`);
  const rows = chart.sizes.map((_, place) => columns.map((column) => column.powers[place] ?? ""));
  return [header, ...rows].map((row) => `${row.join(",")}\n`).join("");
}

/** @param {import("./reply.js").Chart} chart */
function asSvg(chart) {
  const text = new XMLSerializer().serializeToString(draw(chart, SAVED_WIDTH, true));
  // Word processors and drawing programs do not understand CSS variables.
  return text.replaceAll(/var\(--[\w-]+, (#\w+)\)/g, "$1");
}

/** @param {HTMLElement} button */
function download(button) {
  if (!answer?.chart) return;
  const format = button.dataset.download;
  const file =
    format === "svg"
      ? new Blob([asSvg(answer.chart)], { type: "image/svg+xml" })
      : new Blob([asCsv(answer.chart)], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  /** @type {HTMLElement} */ (html("a", { href, download: `power-curve.${format}` })).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const button of all("[data-copy]")) button.addEventListener("click", () => copy(button));
for (const button of all("[data-download]")) {
  button.addEventListener("click", () => download(button));
}
