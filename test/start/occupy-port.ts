import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Holds a loopback port until the test ends. */
export async function occupyPort(port) {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(Number(port), "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
}
