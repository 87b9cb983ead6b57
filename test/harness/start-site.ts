import { ops } from "@lacewing/contracts";
import { connectOperator, serviceNames } from "@lacewing/service";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { apiClient } from "./api-client.ts";
import { runCommand } from "./command.ts";
import { endWithFile } from "./leftovers.ts";
import { startMailbox } from "./mailbox.ts";
import { administrator, peopleOf } from "./people.ts";
import { startAsProcess, startInProcess } from "./run-services.ts";
import { startServers } from "./start-servers.ts";

/**
 * A whole installation on real servers.
 *
 * - `services`: which to start. The others can follow with `startService`.
 * - `smtp: false`: no SMTP server is set, so mail is kept in the home's `data/mail/`.
 * - `env`: more `LACEWING_*` variables.
 * - `files`: what the site's folder holds at the start, by path.
 * - `basePath`: a sub-path for the base URL, such as `/tracker`.
 * - `admin: false`: no account exists yet.
 * - `processes: true`: each service is a `lacewing serve` process of the built product, not source in this one.
 */
export async function startSite(options = {}) {
  const { services = serviceNames, smtp = true, basePath = "", admin: withAdmin = true, processes = false } = options;
  const port = options.env?.LACEWING_PORT ?? (await freePort());
  const url = `http://127.0.0.1:${port}${basePath.replace(/^\/?(?=.)/, "/").replace(/\/$/, "")}`;
  const mailbox = smtp ? await startMailbox() : undefined;
  const servers = await startServers({
    files: options.files,
    env: {
      LACEWING_PORT: String(port),
      LACEWING_BASE_URL: url,
      ...(mailbox && { LACEWING_SMTP_URL: mailbox.url }),
      ...(withAdmin && { LACEWING_ADMIN_EMAIL: administrator.email, LACEWING_ADMIN_PASSWORD: administrator.password }),
      ...options.env,
    },
  });
  const { settings, env } = servers;

  const running = new Map();
  async function startService(name) {
    if (!running.has(name)) running.set(name, await (processes ? startAsProcess : startInProcess)(name, servers));
    return running.get(name);
  }
  /** A service that is a process can be given another `signal` than SIGTERM. */
  async function stopService(name, signal) {
    const service = running.get(name);
    running.delete(name);
    await service?.stop(signal);
  }

  let operator = null;
  const stop = endWithFile(async () => {
    await operator?.close();
    for (const name of serviceNames.toReversed()) await stopService(name);
    await mailbox?.stop();
    await servers.stop();
  });

  for (const name of serviceNames.filter((each) => services.includes(each))) await startService(name);
  if (running.has("auth")) operator = await connectOperator(settings);
  const people = peopleOf({ url, operator, hasGateway: running.has("gateway") });
  let admin = null;
  if (withAdmin && operator) {
    const { id } = await operator.client.call(ops.getUser, { user: administrator.login }, operator.token);
    const { adminEmail: email, adminPassword: password } = settings;
    admin = await people.signIn({ id, login: administrator.login, email, password });
  }

  return {
    url,
    home: settings.home,
    settings,
    env,
    mail: mailbox?.mail,
    operator,
    admin,
    api: (token) => apiClient(url, token),
    person: (login, role = "customer", extra = {}) => people.create(admin, login, role, extra),
    /** `{ url }` of a running service, with `pid` when it is a process. */
    service: (name) => running.get(name),
    startService,
    stopService,
    startNats: servers.startNats,
    stopNats: servers.stopNats,
    startSmtp: mailbox?.start,
    stopSmtp: mailbox?.stop,
    cli: (args, { cwd = settings.home, env: extra, input } = {}) =>
      runCommand(args, { cwd, input, env: { ...env, ...extra } }),
    stop,
  };
}
