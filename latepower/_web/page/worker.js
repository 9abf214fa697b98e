// Runs the library in Pyodide. The first message holds the files, and each later one a query.

// Pyodide asks for its files by URL. This one is answered from memory, and is never a real request.
const FOLDER = "https://latepower.invalid/";

/** @type {(assets: Record<string, string>) => Promise<(query: string) => string>} */
async function start(assets) {
  const realFetch = fetch;

  /** @param {string} name */
  async function unpack(name) {
    const packed = await realFetch(`data:;base64,${assets[name]}`);
    const stream = packed.body?.pipeThrough(new DecompressionStream("gzip"));
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(stream, { headers: { "Content-Type": type } });
  }

  /** @param {string} name */
  async function importModule(name) {
    const code = await (await unpack(name)).text();
    return import(`data:text/javascript,${encodeURIComponent(code)}`);
  }

  // Pyodide's loader has no option that takes the bytes themselves.
  globalThis.fetch = (url) => unpack(String(url).replace(FOLDER, ""));
  const [loader, core, lock, library] = await Promise.all([
    importModule("pyodide.mjs"),
    importModule("pyodide.asm.mjs"),
    unpack("pyodide-lock.json").then((response) => response.text()),
    unpack("library.zip").then((response) => response.arrayBuffer()),
  ]);
  const pyodide = await loader.loadPyodide({
    indexURL: FOLDER,
    packageBaseUrl: FOLDER,
    createPyodideModule: core.default,
    lockFileContents: lock,
  });
  pyodide.FS.writeFile("/library.zip", new Uint8Array(library));
  pyodide.runPython("import sys; sys.path.insert(0, '/library.zip')");
  return pyodide.pyimport("latepower._web.calculator").respond;
}

/** @type {ReturnType<typeof start> | undefined} */
let ready;

self.onmessage = async ({ data }) => {
  if (!ready) {
    ready = start(data);
    return;
  }
  try {
    self.postMessage((await ready)(data));
  } catch (error) {
    const cause = String(error).trim().split("\n").at(-1);
    self.postMessage({ error: `The calculation failed: ${cause}` });
  }
};
