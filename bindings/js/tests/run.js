// Runs the checks under Node and in Chromium. scripts/test-js lays out the folder that this runs in.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, resolve } from "node:path";
import { json } from "node:stream/consumers";
import { after, test } from "node:test";
import FileSystemStore from "@zarrita/storage/fs";
import * as intpress from "intpress";
import * as zarr from "zarrita";
import { checks } from "./checks.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript" };

/** Serves this folder, with the ranges that shards are read by, and a folder as its list. */
function serve(request, response) {
  const path = `.${new URL(request.url, "http://localhost").pathname}`;
  const found = statSync(path, { throwIfNoEntry: false });
  if (request.method === "POST")
    return json(request).then((body) => response.end(() => server.emit("results", body)));
  if (!found) return response.writeHead(404).end();
  if (found.isDirectory()) return response.end(JSON.stringify(readdirSync(path)));
  const [, first, last] = /(\d+)-(\d+)/.exec(request.headers.range) ?? [];
  const body = readFileSync(path).subarray(first, last && Number(last) + 1);
  const type = TYPES[extname(path)] ?? "application/octet-stream";
  response.writeHead(last ? 206 : 200, { "content-type": type, "content-length": body.length });
  response.end(body);
}

const server = createServer(serve).listen(0, "127.0.0.1");
await once(server, "listening");
after(() => server.close().closeAllConnections());
const address = `http://127.0.0.1:${server.address().port}`;

for (const [name, check] of Object.entries(checks)) test(name, () => check(address));

test("the module works after a call that was cut off", () => {
  const values = Uint16Array.of(3, 1, 4);
  const packed = intpress.compress(values);
  let cuts = 0;
  // Decodes with ever more room on the stack, and so is cut off at one place after another.
  const fromTheDeepest = () => {
    try {
      return fromTheDeepest();
    } catch (error) {
      cuts += /wasm/.test(error.stack);
      return intpress.decompress(packed);
    }
  };
  assert.deepEqual(fromTheDeepest(), values);
  assert.ok(cuts > 0);
});

test("zarrita writes copies of the arrays, for Python to read", async () => {
  intpress.registerCodec(zarr.registry);
  const isMetadata = (path) => statSync(path).isDirectory() || /zarr\.json$|\.zarray$/.test(path);
  cpSync("samples", "copies", { recursive: true, filter: isMetadata });
  for (const name of JSON.parse(readFileSync("samples/arrays.json"))) {
    // zarrita writes neither shards nor checksums.
    if (["sharded", "checksummed"].includes(name)) continue;
    const open = (folder) => zarr.open(new FileSystemStore(`${folder}/${name}`), { kind: "array" });
    await zarr.set(await open("copies"), null, await zarr.get(await open("samples")));
  }
});

test("the checks pass in Chromium", { timeout: 600_000 }, async (context) => {
  const flags = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    `--user-data-dir=${resolve("profile")}`,
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ];
  const program = process.env.CHROMIUM ?? "chromium";
  const browser = spawn(program, [...flags, `${address}/page.html`], { stdio: "ignore" });
  const ended = once(browser, "exit");
  context.after(() => browser.kill() && ended);
  const [results] = await Promise.race([once(server, "results"), ended]);
  assert.deepEqual(
    results,
    Object.fromEntries(Object.keys(checks).map((name) => [name, "passed"])),
  );
});
