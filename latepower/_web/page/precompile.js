// Node.js runs this while a page is exported, in a folder that holds Pyodide and the library.

import { readFileSync } from "node:fs";

const { loadPyodide } = await import(new URL("pyodide.mjs", import.meta.url).href);
const pyodide = await loadPyodide();
pyodide.FS.writeFile("/library.zip", readFileSync("library.zip"));
pyodide.runPython("import sys; sys.path.insert(0, '/library.zip')");
process.stdout.write(pyodide.pyimport("latepower._web.precompile").compile_imported_modules());
