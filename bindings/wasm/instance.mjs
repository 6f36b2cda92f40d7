// One running copy of wspext.wasm, and the way to its memory.
import { findCrypto, readWasm } from "./platform.mjs";

const NOT_SUPPORTED = 52;
const WALL_CLOCK = 0;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export class Instance {
  /** @param {import("./exports.js").Exports} c */
  constructor(c) {
    this.c = c;
  }

  static async start() {
    const [module, crypto] = await Promise.all([
      WebAssembly.compile(await readWasm()),
      findCrypto(),
    ]);
    /** @type {Record<string, Function>} */
    const system = {
      /** @type {(pointer: number, size: number) => number} */
      random_get: (pointer, size) => {
        crypto.getRandomValues(instance.view(pointer, size));
        return 0;
      },
      /** @type {(count: number, size: number) => number} */
      environ_sizes_get: (count, size) => {
        instance.view(count, 4).fill(0);
        instance.view(size, 4).fill(0);
        return 0;
      },
      /** @type {(clock: number, precision: bigint, out: number) => number} */
      clock_time_get: (clock, _precision, out) => {
        const ms = clock === WALL_CLOCK ? Date.now() : performance.now();
        instance.words().setBigUint64(out >>> 0, BigInt(Math.round(ms * 1e3)) * 1000n, true);
        return 0;
      },
    };
    // The C library also mentions files, which nothing here uses.
    for (const { name } of WebAssembly.Module.imports(module)) system[name] ??= () => NOT_SUPPORTED;
    const { exports } = await WebAssembly.instantiate(module, { wasi_snapshot_preview1: system });
    const instance = new Instance(/** @type {any} */ (exports));
    instance.c._initialize();
    return instance;
  }

  /**
   * A view is good only until the next call, since the memory may grow. Pointers above 2 GB arrive
   * as negative numbers.
   * @param {number} pointer
   * @param {number} [size]
   */
  view(pointer, size) {
    return new Uint8Array(this.c.memory.buffer, pointer >>> 0, size);
  }

  words() {
    return new DataView(this.c.memory.buffer);
  }

  /** @param {number} pointer */
  word(pointer) {
    return this.words().getUint32(pointer >>> 0, true);
  }

  /**
   * @param {number} pointer
   * @param {number} size
   */
  text(pointer, size = this.view(pointer).indexOf(0)) {
    return decoder.decode(this.view(pointer, size));
  }

  /**
   * Copies bytes in, with a zero after them. The caller frees them.
   * @param {Uint8Array} bytes
   */
  store(bytes) {
    const pointer = this.c.sqlite3_malloc64(BigInt(bytes.length + 1));
    if (!pointer) throw new RangeError("out of memory");
    this.view(pointer, bytes.length).set(bytes);
    this.view(pointer + bytes.length, 1)[0] = 0;
    return pointer;
  }
}
