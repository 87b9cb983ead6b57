import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadSettings } from "@lacewing/service/boot";
import { expect } from "vitest";
import { findInstallation } from "../../deploy/cli/src/installation/find-installation.ts";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { apiClient } from "../harness/api-client.ts";
import { launchCommand, temporaryFolder } from "../harness/index.ts";
import { administrator } from "../harness/people.ts";

export const READY = /Lacewing is ready at (\S+)\n[\s\S]*Ctrl-C stops it/;

/** Every live process, as `{ pid, parent, commandLine }`. */
export function processes() {
  const table = execFileSync("ps", ["-Aww", "-o", "pid=,ppid=,state=,args="], { encoding: "utf8" });
  return [...table.matchAll(/^\s*(\d+)\s+(\d+)\s+[^Z\s]\S*\s+(.*)$/gm)].map(([, pid, parent, commandLine]) => ({
    pid: Number(pid),
    parent: Number(parent),
    commandLine,
  }));
}

export function isAlive(pid) {
  return processes().some((each) => each.pid === pid);
}

/** A folder and a port for `lacewing start`, with an administrator in the settings unless `admin` is false. */
export async function newInstallation({ admin = true, env: extra = {} } = {}) {
  const home = extra.LACEWING_HOME ?? temporaryFolder();
  const env = {
    LACEWING_HOME: home,
    LACEWING_PORT: String(await freePort()),
    LACEWING_LOG_LEVEL: "error",
    ...(admin && { LACEWING_ADMIN_EMAIL: administrator.email, LACEWING_ADMIN_PASSWORD: administrator.password }),
    ...extra,
  };
  const url = `http://127.0.0.1:${env.LACEWING_PORT}`;
  const launch = (more = {}) => launchCommand(["start"], { env: { ...env, ...more } });

  async function signIn() {
    const { login, password } = administrator;
    const session = await apiClient(url).post("/sessions", { login, password });
    expect(session.status).toBe(201);
    return apiClient(url, session.body.token);
  }

  return {
    home,
    url,
    env,
    launch,
    signIn,
    async start(more) {
      const command = launch(more);
      await command.waitFor(READY);
      return command;
    },
    /** Starts, expects a failure without a stack, and gives the message. */
    async refusal(more) {
      const command = launch(more);
      command.waitFor(READY).then(command.stop, () => {});
      const { code, stderr, output } = await command.ended;
      expect(code, output).toBe(1);
      expect(stderr).not.toMatch(/^\s+at /m);
      return stderr;
    },
    /** The settings that another command would find. */
    find: () => findInstallation(loadSettings({ LACEWING_HOME: home })),
    serverPid: (name) => JSON.parse(readFileSync(join(home, "data", name, "process.json"), "utf8")).pid,
    /** The processes whose command line names this installation's folder. */
    servers: () => processes().filter(({ commandLine }) => commandLine.includes(join(home, "data"))),
  };
}
