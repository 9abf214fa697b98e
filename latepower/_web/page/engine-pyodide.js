// Reaches the library in a worker that runs Pyodide, so that typing never waits for an answer.

import { all } from "./dom.js";

const assets = Object.fromEntries(
  all("[data-asset]").map((element) => [element.dataset.asset, element.textContent]),
);
// From a file on disk, Chromium starts a module worker from a data URL but not from a blob.
const source = `data:text/javascript,${encodeURIComponent(assets["worker.js"])}`;
const worker = new Worker(source, { type: "module" });
worker.postMessage(assets);

/** @type {Promise<never>} */
const failure = new Promise((_, reject) => {
  worker.onerror = () => reject(new Error("This browser could not start the calculator."));
});

/** Return the library's reply to a query string, as JSON. Only one may be in flight.
 * @type {typeof import("./engine.js").ask} */
export function ask(query) {
  const reply = new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data));
  });
  worker.postMessage(query);
  return Promise.race([failure, reply]);
}
