import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { endWithFile } from "../harness/leftovers.ts";

const never = new Promise(() => {});

/**
 * An SMTP server on loopback. It hangs on the addresses for which `hangsAt` gives a stage, "recipient" or "data", and
 * acknowledges the mail of an address once `beforeAcknowledging` has resolved. Both can be replaced while it runs.
 */
export async function startSlowServer(behaviour) {
  const slow = { hangsAt: () => undefined, beforeAcknowledging() {}, ...behaviour, hung: [], received: [], taken: [] };

  function hangIf(stage, address) {
    if (slow.hangsAt(address) !== stage) return;
    slow.hung.push(address);
    return never;
  }

  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    closeTimeout: 1,
    socketTimeout: 600_000,
    async onRcptTo({ address }, _session, done) {
      await hangIf("recipient", address);
      done();
    },
    async onData(stream, { envelope }, done) {
      const mail = Object.assign(await simpleParser(stream), { address: envelope.rcptTo[0].address });
      slow.received.push(mail);
      await hangIf("data", mail.address);
      await slow.beforeAcknowledging(mail.address);
      slow.taken.push(mail);
      done();
    },
  }).on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  endWithFile(() => new Promise((resolve) => server.close(resolve)));
  return Object.assign(slow, { url: `smtp://127.0.0.1:${server.server.address().port}` });
}
