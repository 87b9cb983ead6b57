import { randomInt } from "node:crypto";
import { createServer } from "node:net";
import { StartError } from "@lacewing/service/boot";

/** The error code with which listening fails, or undefined when the address can be had. */
export function whyNotListen(host: string, port: number): Promise<string | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once("error", (error: NodeJS.ErrnoException) => resolve(error.code ?? error.message));
    server.listen(port, host, () => server.close(() => resolve(undefined)));
  });
}

/** A free loopback port, from below the range that systems hand out, so that it is still free after a restart. */
export async function freePort(preferred?: number): Promise<number> {
  let reason: string | undefined;
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = (attempt === 0 && preferred) || randomInt(20_000, 32_768);
    reason = await whyNotListen("127.0.0.1", port);
    if (!reason) return port;
  }
  throw new StartError(`No port on 127.0.0.1 can be had (${reason}). Check that the loopback interface is up.`);
}
