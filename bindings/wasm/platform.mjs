// What browsers and Node do differently: reading a file, and talking to a worker.

const inNode = import.meta.url.startsWith("file:") && "process" in globalThis;

/**
 * Bundlers must leave this import alone, since a browser never reaches it.
 * @param {string} name
 * @returns {Promise<any>}
 */
const nodeModule = (name) => import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`);

/** @returns {Promise<BufferSource>} */
export async function readWasm() {
  const url = new URL("./wspext.wasm", import.meta.url);
  if (inNode) return (await nodeModule("fs/promises")).readFile(url);
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} could not be loaded: status ${response.status}`);
  return response.arrayBuffer();
}

/** @returns {Promise<Crypto>} */
export async function findCrypto() {
  return globalThis.crypto ?? (await nodeModule("crypto")).webcrypto;
}

/**
 * @typedef {object} Thread
 * @property {(message: unknown) => void} send
 * @property {(busy: boolean) => void} keepAlive An idle worker does not keep Node from ending.
 * @property {() => void} stop
 */

/** @typedef {(receive: (message: any) => void, fail: (error: Error) => void) => Thread} Starter */

/** @returns {Promise<Starter>} */
export async function threadStarter() {
  const threads = inNode ? await nodeModule("worker_threads") : null;
  return (receive, fail) => {
    if (threads) {
      const url = new URL("worker.mjs", import.meta.url.toString());
      const worker = new threads.Worker(url, { execArgv: [] });
      worker.on("message", receive).on("error", fail);
      return {
        send: (message) => worker.postMessage(message),
        keepAlive: (busy) => (busy ? worker.ref() : worker.unref()),
        stop: () => worker.terminate(),
      };
    }
    const worker = new Worker(new URL("./worker.mjs", import.meta.url), { type: "module" });
    worker.onmessage = (event) => receive(event.data);
    worker.onerror = (event) => fail(new Error(event.message ?? "the worker could not be loaded"));
    return {
      send: (message) => worker.postMessage(message),
      keepAlive: () => {},
      stop: () => worker.terminate(),
    };
  };
}

/**
 * Inside the worker: answers each message in turn.
 * @param {(message: any) => Promise<unknown>} answer
 */
export function serve(answer) {
  /** @type {Promise<any>} */
  let ready = inNode
    ? nodeModule("worker_threads").then((threads) => threads.parentPort)
    : Promise.resolve(globalThis);
  /** @param {MessageEvent} event */
  const receive = ({ data }) => {
    ready = ready.then(async (port) => {
      port.postMessage(await answer(data));
      return port;
    });
  };
  // A browser drops the messages that come before there is a listener.
  if (inNode) ready.then((port) => port.addEventListener("message", receive));
  else globalThis.addEventListener("message", receive);
}
