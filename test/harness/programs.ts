import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { describe, expect, test, vi } from "vitest";
import { cacheFolder, findOnPath } from "../../deploy/cli/src/servers/obtain/find-programs.ts";
import { launchCommand } from "./command.ts";

const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin:${cacheFolder(process.env)}/tools/bin` };

/** The path of a system program, which may be in a folder that only root has on PATH. */
export const programPath = (name) => findOnPath(name, env)[0];

/** `describe`, for tests that need these programs. Without one they are skipped with the reason, and in CI they fail. */
export function describeWith(programs, name, body) {
  const missing = programs.filter((program) => !programPath(program));
  if (missing.length === 0) return describe(name, body);
  const reason = `${missing.join(", ")} is not installed. .ci/run installs what the tests need.`;
  if (process.env.CI) return test(name, () => expect.unreachable(reason));
  process.stderr.write(`Skipped "${name}": ${reason}\n`);
  return describe.skip(name, body);
}

export function runProgram(name, args, options = {}) {
  return execFileSync(programPath(name), args, { encoding: "utf8", stdio: "pipe", ...options });
}

/** Starts a system server in the foreground, and waits until it listens on `port`. */
export async function startDaemon(name, args, { port, env: extra }) {
  const daemon = launchCommand(args, { program: [programPath(name)], env: extra });
  const isListening = async () => {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect").finally(() => socket.destroy());
  };
  const died = daemon.ended.then(({ output }) => Promise.reject(new Error(`${name} ended: ${output}`)));
  await Promise.race([vi.waitFor(isListening, { timeout: 30_000, interval: 50 }), died]);
  return daemon;
}
