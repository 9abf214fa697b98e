// Shows the power curves with their legend, and reads their values on hover or focus.

import { html, one, svg } from "./dom.js";
import { draw, formatCount, scales, swatch } from "./drawing.js";

const plot = one("#plot");
const drawing = one("#drawing");
const readout = one("#readout");
// An unseen slider gives the chart the keyboard's arrows, and gives a screen reader its values.
/** @type {HTMLInputElement} */
const cursor = one("#cursor");
const crosshair = svg("path", { class: "crosshair" });

/** @type {import("./reply.js").Chart | null} */
let chart = null;

/** @param {import("./reply.js").Chart | null} next */
export function showChart(next) {
  chart = next;
  one("#curve").hidden = !chart;
  if (!chart) return;
  cursor.max = String(chart.sizes.length - 1);
  cursor.valueAsNumber = chart.chosen;
  one("#legend").replaceChildren(...chart.series.map(legendEntry));
  redraw();
}

/** @type {(series: import("./reply.js").Series, index: number) => Element} */
function legendEntry(series, index) {
  const words = [html("span", {}, series.name), html("strong", {}, series.answer)];
  if (!series.link) return html("li", {}, html("div", {}, swatch(index), ...words));
  const link = { href: series.link, title: "Make this the plan" };
  return html("li", {}, html("a", link, swatch(index), ...words));
}

function redraw() {
  if (!chart || !plot.clientWidth) return;
  const picture = draw(chart, plot.clientWidth);
  picture.append(crosshair);
  drawing.replaceChildren(picture);
  read(document.activeElement === cursor);
}

/** Describe the point under the cursor.
 * @param {boolean} isVisible */
function read(isVisible) {
  if (!chart) return;
  const place = cursor.valueAsNumber;
  const size = chart.sizes[place] ?? 0;
  const clusters = chart.clusters?.[place];
  const title = `${formatCount(size)} subjects${clusters ? ` in ${formatCount(clusters)} clusters` : ""}`;
  const rows = chart.series.map(({ name, powers }) => ({
    name,
    power: powers[place]?.toFixed(3) ?? "no test",
  }));
  cursor.ariaValueText = [title, ...rows.map((row) => `${row.name}: ${row.power}`)].join("; ");
  readout.replaceChildren(
    html("strong", {}, title),
    ...rows.flatMap((row, i) => [swatch(i), html("span", {}, row.name), html("b", {}, row.power)]),
  );

  const { x, y } = scales(chart, plot.clientWidth);
  crosshair.setAttribute("d", isVisible ? `M${x(size)} ${y(0)}V${y(1)}` : "M0 0");
  readout.hidden = !isVisible;
}

/** @param {PointerEvent} event */
function follow(event) {
  if (!chart) return;
  const { x } = scales(chart, plot.clientWidth);
  const pointer = event.clientX - plot.getBoundingClientRect().left;
  const distances = chart.sizes.map((size) => Math.abs(x(size) - pointer));
  cursor.valueAsNumber = distances.indexOf(Math.min(...distances));
  read(true);
}

plot.addEventListener("pointermove", follow);
plot.addEventListener("pointerdown", follow);
// A finger leaves the screen as soon as it has chosen a point, so its reading stays.
plot.addEventListener("pointerleave", (event) => read(event.pointerType === "touch"));
cursor.addEventListener("input", () => read(true));
cursor.addEventListener("focus", () => read(true));
cursor.addEventListener("blur", () => read(false));
new ResizeObserver(redraw).observe(plot);
