/** Loads the WebAssembly module, and calls it. `native/lib.rs` is the other side. */

/** Compressed data is foreign, cut or damaged, or does not hold what was asked for. */
export class IntpressError extends Error {
  override name = "IntpressError";
}

type Call = "compress" | "info" | "decompress" | "decompress_bytes";

interface Exports extends Record<Call, (length: number, limit: number) => number> {
  memory: WebAssembly.Memory;
  input(length: number): number;
  output(): number;
  output_length(): number;
}

/** Makes a call, and gives a copy of its output. */
export type Native = (
  call: Call,
  bytes: Uint8Array,
  text: string,
  limit: number,
) => Uint8Array<ArrayBuffer>;

const BAD_OPTION = 1;

/** The most bytes in one piece of the module's memory. */
export const MAX_BYTES = 2 ** 31 - 8;

/** An instance's memory never shrinks, so one that has grown past this is let go. */
const KEPT_BYTES = 256 * 2 ** 20;

declare const process: {
  getBuiltinModule(name: "fs"): { readFileSync(url: URL): Uint8Array<ArrayBuffer> };
};

async function read(url: URL): Promise<BufferSource> {
  if (url.protocol === "file:" && typeof process === "object") {
    // Node cannot fetch a file, and a bundler would try to follow an import.
    return process.getBuiltinModule("fs").readFileSync(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`intpress cannot load ${url}: status ${response.status}`);
  return response.arrayBuffer();
}

export async function load(url: URL): Promise<Native> {
  const module = await WebAssembly.compile(await read(url));
  let idle: Exports | undefined;

  return (call, bytes, text, limit) => {
    const wasm = idle ?? (new WebAssembly.Instance(module).exports as unknown as Exports);
    // If the call traps, the instance may be in any state, and the next call makes a new one.
    idle = undefined;
    const view = (address: number, length: number) =>
      new Uint8Array(wasm.memory.buffer, address >>> 0, length);

    const encoded = new TextEncoder().encode(text);
    const length = bytes.length + encoded.length;
    const address = length <= MAX_BYTES && wasm.input(length);
    if (!address) throw new RangeError(`WebAssembly has no room for ${length} bytes`);
    view(address, length).set(bytes);
    view(address, length).set(encoded, bytes.length);

    const status = wasm[call](bytes.length, limit);
    const output = view(wasm.output(), wasm.output_length()).slice();
    if (wasm.memory.buffer.byteLength <= KEPT_BYTES) idle = wasm;
    if (status === 0) return output;
    const message = new TextDecoder().decode(output);
    throw status === BAD_OPTION ? new RangeError(message) : new IntpressError(message);
  };
}
