// node time.mjs MODULE FILE.npy…: how many times as fast as pco intpress decodes each file.

import { readFileSync } from "node:fs";

const ROUNDS = 15;

const [module, ...paths] = process.argv.slice(2);
const { memory, room, prepare, decode } = (await WebAssembly.instantiate(readFileSync(module))).instance.exports;

let logs = 0;
for (const path of paths) {
  const file = readFileSync(path);
  const address = room(file.length);
  new Uint8Array(memory.buffer, address).set(file);
  prepare();
  // The codecs take turns, so that a noisy moment falls on both.
  const least = [Infinity, Infinity];
  for (let turn = 0; turn < 2 * ROUNDS; turn++) {
    const start = performance.now();
    decode(turn % 2);
    least[turn % 2] = Math.min(least[turn % 2], performance.now() - start);
  }
  logs += Math.log(least[0] / least[1]);
  console.log((least[0] / least[1]).toFixed(2), path);
}
console.log(Math.exp(logs / paths.length).toFixed(2), "geometric mean");
