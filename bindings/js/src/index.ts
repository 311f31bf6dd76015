/** A high-throughput codec of integers and floats, for typed arrays and Zarr. */

import { load } from "./native.js";
import { type Reading, reading } from "./reading.js";
import { bytesOf, checkOptions, type TypedArray, typeOf } from "./types.js";
import { type Registry, register } from "./zarr.js";

export { IntpressError } from "./native.js";
export type { DecompressOptions, Info, LimitOption } from "./reading.js";
export type { Bytes, NumberType, TypedArray } from "./types.js";

export interface CompressOptions {
  level?: "fastest" | "fast" | "default" | "best";
  /** The length of each axis, slowest first. It is stored, and makes images smaller. */
  shape?: readonly number[];
  /** A code to force, such as `golomb:14`. */
  code?: string;
  /** What the code is to minimise, such as `exp:1.1`. */
  penalty?: string;
  /** A transform to force, such as `none` or `delta`. */
  transform?: string;
  /** The width of an image or a table, if the shape does not tell it. */
  rowLength?: number;
  /** The most values in a chunk, from 1,024 to 4,194,304. */
  chunkLen?: number;
  /** 1 or 2, to write only what release 1.0 or 1.1 reads. */
  formatVersion?: number;
  /** Whether to decode each chunk as it is written, and compare. By default only `best` does. */
  verify?: boolean;
}

const OPTIONS = "level shape code penalty transform rowLength chunkLen formatVersion verify".split(
  " ",
);

const native = await load(new URL("./intpress.wasm", import.meta.url));

function encode(memory: Uint8Array, element: string, shape: readonly number[], settings: object) {
  const named = Object.entries(settings)
    .filter(([, value]) => value !== undefined && value !== null)
    .flatMap(([name, value]) => [name.replace(/[A-Z]/, "_$&").toLowerCase(), value]);
  return native("compress", memory, [element, shape, ...named].join("\0"), 0);
}

/**
 * Compresses a typed array into the `.ipz` that the command makes of its `.npy` file.
 * @throws {RangeError} If an option cannot be obeyed.
 */
export function compress(
  values: TypedArray,
  options: CompressOptions = {},
): Uint8Array<ArrayBuffer> {
  checkOptions(options, OPTIONS);
  const type = typeOf(values);
  const { shape = [values.length], ...settings } = options;
  return encode(bytesOf(values), type, shape, settings);
}

export const { decompress, decompressBytes, info }: Reading = reading(native);

/** Lets zarrita read and write arrays of Zarr format 2 and 3: `registerCodec(zarr.registry)`. */
export function registerCodec(registry: Registry): void {
  register(registry, native, encode);
}
