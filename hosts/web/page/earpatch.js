// earpatch for your own page. See earpatch.d.ts.

export { addFile, render, start } from "./library.js";
