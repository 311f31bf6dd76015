/** What both builds offer for reading. */

import { MAX_BYTES, type Native } from "./native.js";
import {
  type Arrays,
  arrayOf,
  type Bytes,
  bytesOf,
  checkOptions,
  isType,
  type NumberType,
} from "./types.js";

/** The array that compressed data stands for. */
export interface Info {
  /** The type of the values. For those of a text it is `i64`, unless they were given one. */
  type: NumberType;
  /** How many values there are. */
  count: number;
  /** The length of each axis. */
  shape: number[];
  /** `F` if the first axis varies fastest, and `C` if the last does. */
  order: "C" | "F";
}

export interface LimitOption {
  /**
   * The most bytes to decode: 1 GiB by default, and 2 GiB at most. A few bytes can stand for very
   * many values, so data from strangers calls for a low limit.
   */
  limit?: number;
}

export interface DecompressOptions<Type extends NumberType = NumberType> extends LimitOption {
  /** The type to expect. The values of a text decode into any that holds them. */
  type?: Type;
}

export interface Reading {
  /**
   * Finds the type, count and shape of the values, without decoding them.
   * @throws {IntpressError} If the data is foreign, cut or damaged.
   */
  info(data: Bytes): Info;
  /**
   * Decompresses the values into a flat typed array. `info` gives their shape and order.
   * @throws {IntpressError} If the data is foreign, cut, damaged, of another type, or past the limit.
   */
  decompress<Type extends NumberType = NumberType>(
    data: Bytes,
    options?: DecompressOptions<Type>,
  ): Arrays[Type];
  /**
   * Gives back the file that the data was made from, such as a CSV or an `.npy`.
   * @throws {IntpressError} If the data is foreign, cut, damaged, or past the limit.
   */
  decompressBytes(data: Bytes, options?: LimitOption): Uint8Array<ArrayBuffer>;
}

export const DEFAULT_LIMIT = 2 ** 30;

function limitOf({ limit = DEFAULT_LIMIT }: LimitOption): number {
  if (typeof limit === "number" && limit >= 0) return Math.min(limit, MAX_BYTES);
  throw new RangeError(`limit must be a number of bytes, not ${limit}`);
}

/** The `Info`, and the type with its byte order, as in `u16be`. */
export function describe(native: Native, data: Uint8Array, limit: number): [Info, string] {
  const json = new TextDecoder().decode(native("info", data, "", limit));
  const [element, shape, isFortran]: [string, number[], boolean] = JSON.parse(json);
  const type = element.replace(/be$/, "") as NumberType;
  return [{ type, count: countOf(shape), shape, order: isFortran ? "F" : "C" }, element];
}

export const countOf = (shape: number[]): number =>
  shape.includes(0) ? 0 : shape.reduce((count, length) => count * length, 1);

export const reading = (native: Native): Reading => ({
  info: (data) => describe(native, bytesOf(data), DEFAULT_LIMIT)[0],

  decompress<Type extends NumberType>(data: Bytes, options: DecompressOptions<Type> = {}) {
    checkOptions(options, ["type", "limit"]);
    const [bytes, limit] = [bytesOf(data), limitOf(options)];
    const type = options.type ?? describe(native, bytes, limit)[0].type;
    if (!isType(type)) throw new RangeError(`${type} is not a type, such as u16 or f32`);
    return arrayOf(type, native("decompress", bytes, type, limit).buffer) as Arrays[Type];
  },

  decompressBytes(data, options = {}) {
    checkOptions(options, ["limit"]);
    return native("decompress_bytes", bytesOf(data), "", limitOf(options));
  },
});
