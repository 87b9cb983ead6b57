import { chmodSync, mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ImapFlow } from "imapflow";
import { freePort } from "../../deploy/cli/src/servers/free-port.ts";
import { runProgram, startDaemon, writeFiles } from "../harness/index.ts";
import { endWithFile } from "../harness/leftovers.ts";

/** Dovecot on loopback, with one mailbox. */
export async function startImap() {
  // Not the run's folder: as root, Dovecot works as another user, who must be able to reach it.
  const [folder, port] = [mkdtempSync(join(tmpdir(), "lacewing-imap-")), await freePort()];
  endWithFile(() => rm(folder, { recursive: true, force: true }));
  chmodSync(folder, 0o777);
  const isRoot = process.getuid() === 0;
  const [user, group] = isRoot ? ["nobody", "nogroup"] : ["-un", "-gn"].map((flag) => runProgram("id", [flag]).trim());
  const configuration = `base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = /dev/stderr
protocols = imap
listen = 127.0.0.1
ssl = no
mail_location = maildir:${folder}/mail
${isRoot ? "" : `default_internal_user = ${user}\ndefault_login_user = ${user}\ndefault_internal_group = ${group}`}
passdb {
  driver = static
  args = password=s3cret
}
userdb {
  driver = static
  args = uid=${user} gid=${group} home=${folder}
}
service anvil {
  chroot =
}
service imap-login {
  chroot =
  inet_listener imap {
    port = ${port}
  }
}
`;
  writeFiles(folder, { "dovecot.conf": configuration });
  await startDaemon("dovecot", ["-F", "-c", join(folder, "dovecot.conf")], { port });

  async function inInbox(work) {
    const client = new ImapFlow({
      host: "127.0.0.1",
      port,
      secure: false,
      auth: { user: "bugs", pass: "s3cret" },
      logger: false,
    });
    await client.connect();
    await client.mailboxOpen("INBOX");
    return work(client).finally(() => client.logout());
  }
  return {
    url: `imap://bugs:s3cret@127.0.0.1:${port}/INBOX`,
    deliver: (message) => inInbox((client) => client.append("INBOX", message)),
    count: (query) => inInbox(async (client) => (await client.search(query)).length),
  };
}
