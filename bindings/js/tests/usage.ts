// Compiled against the packed package, and never run.

import { compress, decompress, info, registerCodec } from "intpress";
import * as decoder from "intpress/decode";
import * as zarr from "zarrita";

const packed: Uint8Array = compress(new Uint16Array(6), { level: "best", shape: [2, 3] });
export const values: Uint16Array = decompress(packed, { type: "u16" });
export const times: BigInt64Array = decoder.decompress(packed, { type: "datetime64[ns]" });
export const shape: number[] = info(packed).shape;
export const file = new Blob([decoder.decompressBytes(packed)]);
registerCodec(zarr.registry);

// @ts-expect-error: a plain array has no type.
compress([1, 2, 3]);
// @ts-expect-error: only the data tells the type.
export const guessed: Uint16Array = decompress(packed);
