import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { vi } from "vitest";
import { freePort } from "../../deploy/cli/src/servers/index.ts";

/** An SMTP server on loopback. A message is mailparser's, with `recipients` (the envelope's) and `raw` added. */
export async function startMailbox() {
  const port = await freePort();
  const messages = [];
  let server = null;

  async function receive(stream, session) {
    const raw = Buffer.concat(await stream.toArray());
    const recipients = session.envelope.rcptTo.map(({ address }) => address);
    messages.push(Object.assign(await simpleParser(raw), { recipients, raw: raw.toString() }));
  }

  async function start() {
    if (server) return;
    server = new SMTPServer({
      authOptional: true,
      disabledCommands: ["STARTTLS"],
      disableReverseLookup: true,
      closeTimeout: 1,
      onData: (stream, session, done) => receive(stream, session).then(() => done(), done),
    });
    // A client that is stopped in mid-conversation resets its connection.
    server.on("error", () => {});
    await once(server.listen(port, "127.0.0.1"), "listening");
  }

  async function stop() {
    const stopping = server;
    server = null;
    if (stopping) await new Promise((resolve) => stopping.close(resolve));
  }

  /** The first message that matches, whether it has arrived already or is still to come. */
  function waitFor(predicate = () => true, { timeout = 30_000 } = {}) {
    const find = () => {
      const found = messages.find(predicate);
      if (found) return found;
      const received = messages.map(({ recipients, subject }) => `\n  ${recipients}: ${subject}`).join("");
      throw new Error(`No such mail arrived. Received:${received || " nothing"}`);
    };
    return vi.waitFor(find, { timeout, interval: 25 });
  }

  await start();
  return { url: `smtp://127.0.0.1:${port}`, start, stop, mail: { all: () => [...messages], waitFor } };
}
