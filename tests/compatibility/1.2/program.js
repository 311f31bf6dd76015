// A JavaScript program written against release 1.2.

import assert from "node:assert/strict";
import * as whole from "intpress";
import * as decoder from "intpress/decode";

const values = Uint16Array.from({ length: 6000 }, (_, n) => (n * n) % 53);
const packed = whole.compress(values, { level: "fast", shape: [100, 60], chunkLen: 1024, verify: true });
const forced = { code: "golomb:14", penalty: "linear", transform: "none", rowLength: 60, formatVersion: 2 };

for (const { decompress, decompressBytes, info, IntpressError, registerCodec } of [whole, decoder]) {
  const { type, count, shape, order } = info(packed);
  assert.deepEqual([type, count, shape, order], ["u16", 6000, [100, 60], "C"]);
  assert.deepEqual(decompress(packed, { type, limit: 12000 }), values);
  assert.deepEqual(decompress(whole.compress(values, forced).buffer), values);
  assert.deepEqual(decompressBytes(packed, { limit: 13000 }).slice(-12000).buffer, values.buffer);
  assert.throws(() => decompress(packed.subarray(0, 99)), IntpressError);

  const registry = new Map();
  registerCodec(registry);
  assert.ok(registry.has("intpress") && registry.has("numcodecs.intpress"));
}
