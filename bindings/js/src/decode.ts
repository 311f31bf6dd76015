/** intpress without its encoder, for a smaller download. */

import { load } from "./native.js";
import { type Reading, reading } from "./reading.js";
import { type Registry, register } from "./zarr.js";

export { IntpressError } from "./native.js";
export type { DecompressOptions, Info, LimitOption } from "./reading.js";
export type { Bytes, NumberType } from "./types.js";

const native = await load(new URL("./decode.wasm", import.meta.url));

export const { decompress, decompressBytes, info }: Reading = reading(native);

/** Lets zarrita read arrays of Zarr format 2 and 3: `registerCodec(zarr.registry)`. */
export function registerCodec(registry: Registry): void {
  register(registry, native);
}
