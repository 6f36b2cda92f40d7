// A worker that turns DOT into SVG, since a large graph takes seconds.
import { instance } from "./lib/viz.js";

const graphviz = instance();

addEventListener("message", async ({ data }) => {
  try {
    postMessage({ svg: (await graphviz).renderString(data, { format: "svg" }) });
  } catch (error) {
    postMessage({ error: String(error) });
  }
});
