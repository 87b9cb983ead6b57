import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { isDatabaseDown } from "./database.ts";

test("writing to a server that has just gone counts as an outage", async () => {
  const server = createServer((socket) => socket.end()).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const socket = connect(server.address().port, "127.0.0.1").resume();
  await once(socket, "close");
  const error = await new Promise((resolve) => socket.write("a command", resolve));
  expect(error.code).toBe("EPIPE");
  expect(isDatabaseDown(error)).toBe(true);
});

test("other failures do not", async () => {
  expect(isDatabaseDown(await readFile("/no/such/file").catch((error) => error))).toBe(false);
  expect(isDatabaseDown(new TypeError("a mistake"))).toBe(false);
  expect(isDatabaseDown(undefined)).toBe(false);
});
