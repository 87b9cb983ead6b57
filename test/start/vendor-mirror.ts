import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { pack } from "tar-stream";
import { onTestFinished } from "vitest";
import { natsProgram } from "../../deploy/cli/src/servers/index.ts";

export function sha256(bytes) {
  return createHash("sha256").update(bytes).digest("hex");
}

/** A small program that says it is `version`, and is otherwise the real `binary`. */
export function standIn(binary, version) {
  return `#!/bin/sh\nif [ "$1" = --version ]; then echo "version v${version}"; else exec "${binary}" "$@"; fi\n`;
}

async function tarGz(programs) {
  const archive = pack();
  archive.entry({ name: "release/LICENSE" }, "The terms");
  for (const [name, content] of Object.entries(programs)) archive.entry({ name: `release/bin/${name}` }, content);
  archive.finalize();
  return gzipSync(await buffer(archive));
}

/** Serves `programs` (their content, by name) on loopback as the vendors lay them out. `damage` spoils the archives. */
export async function startVendorMirror(programs, { damage = false } = {}) {
  const archive = await tarGz(programs);
  const natsName = basename((await natsProgram.vendor.locate(process.env)).archive);

  function contentOf(name) {
    if (name === "SHA256SUMS") return `${sha256("")}  another-platform.tar.gz\n${sha256(archive)}  ${natsName}\n`;
    if (name.endsWith(".sha256")) return `${sha256(archive)}  ${basename(name, ".sha256")}\n`;
    return damage ? Buffer.concat([archive, Buffer.from("!")]) : archive;
  }

  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.end(contentOf(basename(request.url)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return { requests, env: { LACEWING_MONGODB_MIRROR: url, LACEWING_NATS_MIRROR: url } };
}
