// Takes several chunks through the C interface of the wasm32 build that the argument names.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const INTPRESS_U32 = 3;
const PAGE_SIZE = 65536;
const COUNT = 600_000;

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
const { memory, intpress_compress, intpress_decompress } = instance.exports;
const allocate = (bytes) => PAGE_SIZE * memory.grow(Math.ceil(bytes / PAGE_SIZE));
// A view is lost whenever the memory grows.
const words = (address, count) => new Uint32Array(memory.buffer, address, count);

const [values, packed, back, result] = [4 * COUNT, 4 * COUNT, 4 * COUNT, 4].map(allocate);
const expected = Uint32Array.from({ length: COUNT }, (_, index) => 3 * index + ((index * index) % 13));
words(values, COUNT).set(expected);

assert.equal(intpress_compress(INTPRESS_U32, values, COUNT, 0, packed, 4 * COUNT, result), 0);
const [size] = words(result, 1);
assert.ok(size < COUNT, `${size} bytes`);
assert.equal(intpress_decompress(INTPRESS_U32, packed, size, back, COUNT, result), 0);
assert.equal(words(result, 1)[0], COUNT);
assert.deepEqual(words(back, COUNT), expected);
console.log(`wasm32: ${COUNT} values came back from ${size} bytes`);
