import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { SMTPServer } from "smtp-server";
import { freePort } from "../../deploy/cli/src/servers/index.ts";

/** An SMTP server on loopback that only counts. */
export async function startMailSink() {
  const port = await freePort();
  const sink = Object.assign(new EventEmitter(), { port, count: 0, lastAt: 0 });
  const server = new SMTPServer({
    ...{ authOptional: true, disabledCommands: ["STARTTLS"], disableReverseLookup: true, closeTimeout: 1 },
    onData: (stream, _session, done) =>
      stream.resume().on("end", () => {
        Object.assign(sink, { count: sink.count + 1, lastAt: performance.now() }).emit("mail");
        done();
      }),
  });
  server.on("error", () => {}).server.on("connection", (socket) => socket.setNoDelay());
  await once(server.listen(port, "127.0.0.1"), "listening");
  return Object.assign(sink, {
    stop: () => new Promise((resolve) => server.close(resolve)),
    async untilQuiet() {
      do await sleep(500);
      while (performance.now() - sink.lastAt < 1_500);
    },
  });
}
