// Draws the power curves as SVG. The drawing holds its own colours, so it can be saved as it is.

import { svg } from "./dom.js";

/** @typedef {import("./reply.js").Chart} Chart */

const MARGIN = { top: 12, right: 16, bottom: 48, left: 50 };
const LEGEND_ROW = 22;
// The page's style sheet sets these variables. A saved file has none, and uses the second value.
const INK = "var(--muted, #56626f)";
const GRID = "var(--line, #dde2e8)";
const PAPER = "var(--card, #ffffff)";
const COLOURS = ["#0b63a8", "#b4530a", "#0c7d5d", "#a23b8c", "#6a58c9", "#66707b", "#a3342e"];
const DASHES = ["none", "7 4", "2 4", "10 3 2 3", "4 3", "12 5", "1 6"];

/** @param {number} count */
export const formatCount = (count) => count.toLocaleString("en-US", { maximumFractionDigits: 1 });

/** Each series has a dash as well as a colour, so that it can be told apart in print.
 * @param {number} index */
function strokeOf(index) {
  return {
    stroke: `var(--series-${index}, ${COLOURS[index]})`,
    "stroke-dasharray": DASHES[index] ?? "none",
    "stroke-width": index ? 1.75 : 3,
    "stroke-linejoin": "round",
    fill: "none",
  };
}

/** @param {number} index */
export function swatch(index) {
  const line = svg("path", { d: "M0 6H28", ...strokeOf(index) });
  return svg("svg", { width: 28, height: 12, "aria-hidden": "true" }, line);
}

/** @type {(chart: Chart, width: number) => {height: number, largest: number,
 *   x: (size: number) => number, y: (power: number) => number}} */
export function scales(chart, width) {
  const height = Math.round(Math.min(Math.max(0.62 * width, 240), 330));
  const largest = Math.max(...chart.sizes);
  return {
    height,
    largest,
    x: (size) => MARGIN.left + (size / largest) * (width - MARGIN.left - MARGIN.right),
    y: (power) => MARGIN.top + (1 - power) * (height - MARGIN.top - MARGIN.bottom),
  };
}

/** @type {(chart: Chart, width: number, hasLegend?: boolean) => Element} */
export function draw(chart, width, hasLegend = false) {
  const { height, x, y } = scales(chart, width);
  const lines = chart.series.map((series, index) => {
    const points = chart.sizes.flatMap((size, place) => {
      const power = series.powers[place];
      return typeof power === "number" ? [`${x(size).toFixed(1)},${y(power).toFixed(1)}`] : [];
    });
    return svg("polyline", { points: points.join(" "), ...strokeOf(index) });
  });
  const fullHeight = height + (hasLegend ? LEGEND_ROW * (chart.series.length + 0.5) : 0);
  const frame = {
    width,
    height: fullHeight,
    viewBox: `0 0 ${width} ${fullHeight}`,
    role: "img",
    "aria-label": "Power against the number of subjects, for this plan and its alternatives",
    "font-family": "system-ui, sans-serif",
    "font-size": 12,
    fill: INK,
  };
  return svg(
    "svg",
    frame,
    svg("rect", { width, height: fullHeight, fill: PAPER }),
    ...axes(chart, width),
    ...lines.reverse(),
    ...chosenPoint(chart, width),
    ...(hasLegend ? legend(chart, height) : []),
  );
}

/** @type {(chart: Chart, width: number) => Element[]} */
function axes(chart, width) {
  const { height, largest, x, y } = scales(chart, width);
  /** @type {(power: number, look: import("./dom.js").Attributes) => Element} */
  const rule = (power, look) => svg("path", { d: `M${x(0)} ${y(power)}H${x(largest)}`, ...look });
  const parts = [0, 0.2, 0.4, 0.6, 0.8, 1].flatMap((power) => [
    rule(power, { stroke: power ? GRID : INK }),
    svg("text", { x: x(0) - 8, y: y(power) + 4, "text-anchor": "end" }, power.toFixed(1)),
  ]);
  for (const size of ticks(largest, width / 100)) {
    parts.push(
      svg("path", { d: `M${x(size)} ${y(0)}v5`, stroke: INK }),
      svg("text", { x: x(size), y: y(0) + 19, "text-anchor": "middle" }, formatCount(size)),
    );
  }
  if (chart.target !== null) {
    parts.push(
      rule(chart.target, { stroke: INK, "stroke-dasharray": "3 3" }),
      svg("text", { x: x(0) + 6, y: y(chart.target) - 6 }, "Target"),
    );
  }
  const title = { "text-anchor": "middle", "font-size": 13 };
  return [
    ...parts,
    svg("text", { ...title, x: x(largest / 2), y: height - 6 }, "Subjects, in all arms together"),
    svg("text", { ...title, transform: `translate(13 ${y(0.5)}) rotate(-90)` }, "Power"),
  ];
}

/** Return round numbers from zero, leaving room for the last one's label.
 * @type {(largest: number, roughCount: number) => number[]} */
function ticks(largest, roughCount) {
  const rough = largest / roughCount;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((multiple) => multiple * unit * 1.3 >= rough) ?? 10);
  return Array.from({ length: Math.floor((0.98 * largest) / step) + 1 }, (_, i) => i * step);
}

/** @type {(chart: Chart, width: number) => Element[]} */
function chosenPoint(chart, width) {
  const { x, y } = scales(chart, width);
  const size = chart.sizes[chart.chosen] ?? 0;
  const power = chart.series[0]?.powers[chart.chosen] ?? 0;
  const colour = strokeOf(0).stroke;
  const label = {
    x: x(size) - 8,
    y: y(0) - 8,
    "text-anchor": "end",
    fill: colour,
    "font-weight": 600,
  };
  return [
    svg("path", { d: `M${x(size)} ${y(0)}V${y(power)}`, stroke: colour }),
    svg("circle", { cx: x(size), cy: y(power), r: 6, fill: colour, stroke: PAPER }),
    svg("text", label, formatCount(size)),
  ];
}

/** @type {(chart: Chart, top: number) => Element[]} */
function legend(chart, top) {
  return chart.series.flatMap((series, index) => {
    const y = top + LEGEND_ROW * (index + 0.75);
    return [
      svg("path", { d: `M${MARGIN.left} ${y}h28`, ...strokeOf(index) }),
      svg("text", { x: MARGIN.left + 38, y: y + 4 }, `${series.name}: ${series.answer}`),
    ];
  });
}
