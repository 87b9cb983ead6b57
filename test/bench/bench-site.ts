import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { product } from "@lacewing/service";
import { loadSettings } from "@lacewing/service/boot";
import { findInstallation } from "../../deploy/cli/src/installation/find-installation.ts";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { apiClient } from "../harness/api-client.ts";
import { administrator } from "../harness/people.ts";

export async function must(request) {
  const { status, body } = await request;
  if (status >= 300) throw new Error(`${status}: ${JSON.stringify(body).slice(0, 300)}`);
  return body;
}

/** Runs `measure` on `lacewing start` as shipped, in the folder `home`. */
export async function withSite({ home, smtpUrl }, measure) {
  const port = await freePort();
  // No LACEWING_ setting of the shell may lead the benchmark into a real site's servers.
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("LACEWING_"))),
    ...{ LACEWING_HOME: home, LACEWING_PORT: String(port), LACEWING_SMTP_URL: smtpUrl, LACEWING_LOG_LEVEL: "warn" },
    ...{ LACEWING_ADMIN_EMAIL: administrator.email, LACEWING_ADMIN_PASSWORD: administrator.password },
  };
  const launch = (args, output) =>
    spawn(process.execPath, [join(product.root, "deploy/cli/bin/lacewing.js"), ...args], {
      env,
      stdio: ["ignore", output, "inherit"],
    });
  const beganAt = performance.now();
  const server = launch(["start"], "pipe");
  const ended = once(server, "exit");
  try {
    await new Promise((resolve, reject) => {
      server.stdout.on("data", (text) => String(text).includes("Lacewing is ready") && resolve());
      ended.then(() => reject(new Error("Lacewing did not start.")));
    });
    const startSeconds = (performance.now() - beganAt) / 1_000;
    const url = `http://127.0.0.1:${port}`;
    const signIn = async ({ login, password }) =>
      apiClient(url, (await must(apiClient(url).post("/sessions", { login, password }))).token);
    async function run(...args) {
      const [code] = await once(launch(args, "inherit"), "exit");
      if (code !== 0) throw new Error(`lacewing ${args[0]} failed.`);
    }
    const settings = await findInstallation(loadSettings(env));
    return await measure({
      url,
      pid: server.pid,
      startSeconds,
      settings,
      signIn,
      run,
      admin: await signIn(administrator),
    });
  } finally {
    server.kill("SIGTERM");
    await ended;
  }
}
