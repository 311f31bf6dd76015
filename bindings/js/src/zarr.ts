/**
 * The codecs for zarrita: `intpress` of Zarr format 3, and the compressor of format 2.
 *
 * To zarrita both are codecs from bytes to bytes, and so it makes the typed arrays itself.
 */

import { IntpressError, type Native } from "./native.js";
import { countOf, DEFAULT_LIMIT, describe } from "./reading.js";

/** zarrita's `registry`. */
export interface Registry {
  set(name: string, load: () => Promise<unknown>): unknown;
}

/** What zarrita tells a codec about its chunks. */
interface Chunks {
  dataType: string;
  shape: number[];
  codecs: { name: string; configuration?: { order?: number[] | "C" | "F"; endian?: string } }[];
}

type Configuration = Record<string, unknown>;

export type Encode = (
  memory: Uint8Array,
  element: string,
  shape: number[],
  settings: Configuration,
) => Uint8Array;

/** A data type's name here and its size, unless it is of strings or objects. */
function numberOf(dataType: string): { type: string; size: number } | undefined {
  const [, kind, bits] = /^(u|i|f)[a-z]+(\d+)$/.exec(dataType) ?? [];
  if (kind) return { type: kind + bits, size: Number(bits) / 8 };
  return dataType === "bool" ? { type: "bool", size: 1 } : undefined;
}

/** The shape of a chunk as it reaches the codec. */
function storedShape({ shape, codecs }: Chunks): number[] {
  const order = codecs.find(({ name }) => name === "transpose")?.configuration?.order ?? "C";
  if (typeof order !== "string") return order.map((axis) => shape[axis]);
  return order === "F" ? [...shape].reverse() : shape;
}

/** Turns values of `size` bytes from Fortran order into C order. */
function toRowMajor(memory: Uint8Array<ArrayBuffer>, shape: number[], size: number): Uint8Array {
  const Words = [Uint8Array, Uint16Array, Uint32Array, BigUint64Array][Math.log2(size)];
  const from = new Words(memory.buffer);
  const to = new Words(from.length);
  let next = 0;
  const copy = (axis: number, start: number, stride: number): void => {
    const end = start + stride * shape[axis];
    for (let index = start; index < end; index += stride) {
      if (axis + 1 < shape.length) copy(axis + 1, index, stride * shape[axis]);
      else to[next++] = from[index];
    }
  };
  copy(0, 0, 1);
  return new Uint8Array(to.buffer);
}

/** In format 3, a chunk is an array, in any order of bytes and of axes. */
function decodeArray(native: Native, data: Uint8Array, chunks: Chunks): Uint8Array {
  const [number, shape] = [numberOf(chunks.dataType), storedShape(chunks)];
  if (!number) throw new TypeError(`intpress cannot decode ${chunks.dataType} for zarrita`);
  const limit = countOf(shape) * number.size;
  const [stored] = describe(native, data, limit);
  // Version 1 of the format has only integers, which then hold the bits.
  const bits = /^[ui]/.test(number.type) ? number.type : `i${8 * number.size}`;
  if (stored.type !== number.type && stored.type !== bits) {
    throw new IntpressError(`the values are ${stored.type}, not ${number.type}`);
  }
  if (![`${shape}`, `${countOf(shape)}`].includes(`${stored.shape}`)) {
    throw new IntpressError(`the chunk has the shape [${stored.shape}], not [${shape}]`);
  }
  const memory = native("decompress", data, stored.type, limit);
  return stored.order === "F" ? toRowMajor(memory, stored.shape, number.size) : memory;
}

/** In format 2, a chunk is memory, which filters may have made of any type. */
function decodeMemory(native: Native, data: Uint8Array, chunks: Chunks): Uint8Array {
  const number = numberOf(chunks.dataType);
  const limit = number ? countOf(chunks.shape) * number.size : DEFAULT_LIMIT;
  const memory = native("decompress", data, describe(native, data, limit)[1], limit);
  if (!number || memory.length === limit) return memory;
  throw new IntpressError(`the chunk has ${memory.length} bytes, not ${limit}`);
}

function encodeChunk(encode: Encode, memory: Uint8Array, chunks: Chunks, given: Configuration) {
  if (String(given.code).startsWith("@")) throw new RangeError("code: a codec cannot name a file");
  const verify = given.verify ?? /^(default|best)$/i.test(String(given.level ?? "default"));
  const [number, settings] = [numberOf(chunks.dataType), { ...given, verify }];
  if (!number) return encode(memory, "u8", [memory.length], settings);
  const asBits = given.format_version === 1 && !/^[ui]/.test(number.type);
  const isBig = chunks.codecs.some(({ configuration }) => configuration?.endian === "big");
  const element = (asBits ? `i${8 * number.size}` : number.type) + (isBig ? "be" : "");
  return encode(memory, element, storedShape(chunks), settings);
}

export function register(registry: Registry, native: Native, encode?: Encode): void {
  const decoders = { intpress: decodeArray, "numcodecs.intpress": decodeMemory };
  for (const [name, decode] of Object.entries(decoders)) {
    const fromConfig = (configuration: Configuration | undefined, chunks: Chunks) => ({
      kind: "bytes_to_bytes",
      decode: (data: Uint8Array) => decode(native, data, chunks),
      encode(memory: Uint8Array) {
        if (!encode) throw new TypeError('"intpress/decode" cannot write: import "intpress"');
        return encodeChunk(encode, memory, chunks, configuration ?? {});
      },
    });
    registry.set(name, async () => ({ fromConfig }));
  }
}
