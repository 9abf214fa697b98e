// Reaches the library through `latepower serve`. An exported page has engine-pyodide.js instead.

/** Return the library's reply to a query string, as JSON.
 * @param {string} query */
export async function ask(query) {
  let response;
  try {
    response = await fetch("/answer", { method: "POST", body: query });
  } catch {
    throw new Error("The calculator's server has stopped. Run latepower serve to start it again.");
  }
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text;
}
