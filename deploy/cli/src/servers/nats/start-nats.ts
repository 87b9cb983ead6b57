import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { keepSecret, writePrivateFile } from "../../private-files.ts";
import { obtainProgram } from "../obtain/obtain-program.ts";
import { type EmbeddedServer, runServer, type ServerOptions } from "../run-server.ts";
import { passwordFor } from "../service-users.ts";
import { natsProgram } from "./nats-program.ts";
import { natsAuthorization } from "./permissions.ts";

const USER = "operator";

/** The server runs in its own folder, so the store's path needs no quoting. */
function configuration(port: number, password: string): string {
  return [
    "# Written anew at each start.",
    `listen: "127.0.0.1:${port}"`,
    'jetstream { store_dir: "store" }',
    natsAuthorization((user) => `"${user === USER ? password : passwordFor(password, user)}"`),
  ].join("\n");
}

/** NATS takes clients only after JetStream has read its store. */
async function waitUntilReady(port: number, pass: string, signal: AbortSignal): Promise<void> {
  for (; ; await sleep(20)) {
    signal.throwIfAborted();
    const options = { servers: `127.0.0.1:${port}`, user: USER, pass, reconnect: false, timeout: 2_000 };
    const connection = await connect(options).catch(() => undefined);
    if (connection) return connection.close();
  }
}

/** NATS with JetStream, on a free loopback port, with a generated password. */
export async function startNats(options: ServerOptions): Promise<EmbeddedServer> {
  const { binary, version } = await obtainProgram(natsProgram, options);
  options.report(`Starting NATS ${version}…`);
  const password = keepSecret(join(options.folder, "password"));
  const file = join(options.folder, "nats.conf");
  return runServer(
    {
      title: "NATS",
      binary,
      staysBrokenAfterFullDisk: true,
      argumentsFor(port) {
        writePrivateFile(file, configuration(port, password));
        return ["--config", file];
      },
      prepare: (port, signal) => waitUntilReady(port, password, signal),
      urlFor: (port) => `nats://${USER}:${password}@127.0.0.1:${port}`,
    },
    options,
  );
}
