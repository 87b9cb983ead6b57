import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../deploy/cli/src/servers/index.ts";

const [REDMINE, POSTGRESQL] = ["/usr/share/redmine", "/usr/lib/postgresql"];
const INSTANCE = "instances/default";
const PACKAGES = "postgresql redmine-pgsql redmine puma";

export function checkRedmineIsInstalled() {
  if ([REDMINE, POSTGRESQL, "/usr/bin/puma"].every(existsSync)) return;
  throw new Error(
    `The comparison needs Debian's packages ${PACKAGES}; see docs/performance.md. --no-redmine leaves it out.`,
  );
}

async function until(isReady, child) {
  while (!(await isReady().catch(() => false))) {
    if (child.exitCode !== null) throw new Error(`${child.spawnfile} ended with ${child.exitCode}.`);
    await sleep(200);
  }
}

async function whileRunning(child, signal, work) {
  const ended = once(child, "exit");
  try {
    return await work();
  } finally {
    child.kill(signal);
    await ended;
  }
}

/** A PostgreSQL of its own. `work` gets its port, and `sql(chunks)`, which gives what the statements print. */
async function withPostgresql(folder, work) {
  const program = (name) => join(POSTGRESQL, readdirSync(POSTGRESQL).sort().at(-1), "bin", name);
  const idOf = (kind) => Number(execFileSync("id", [kind, "postgres"]));
  // It refuses to run as root.
  const owner = process.getuid() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : {};
  const options = { ...owner, cwd: folder, stdio: "ignore" };
  if (!existsSync(folder)) {
    mkdirSync(folder, { recursive: true });
    chmodSync(dirname(dirname(folder)), 0o711);
    if (owner.uid) chownSync(folder, owner.uid, owner.gid);
    execFileSync(program("initdb"), ["-D", ".", "-U", "redmine", "-A", "trust", "-E", "UTF8"], options);
  }
  const port = await freePort();
  const server = spawn(
    program("postgres"),
    ["-D", ".", "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-c", "shared_buffers=2GB"],
    options,
  );
  async function sql(chunks) {
    const psql = spawn(program("psql"), [
      "-qtAX",
      "-v",
      "ON_ERROR_STOP=1",
      `postgres://redmine@127.0.0.1:${port}/postgres`,
    ]);
    const [output, errors, [code]] = await Promise.all([
      ...[psql.stdout, psql.stderr].map((stream) => text(stream)),
      once(psql, "exit"),
      pipeline(chunks, psql.stdin).catch(() => {}),
    ]);
    if (code !== 0) throw new Error(errors);
    return output.trim();
  }
  return whileRunning(server, "SIGINT", () => until(() => sql(["select 1"]), server).then(() => work(port, sql)));
}

/** Redmine's error page names no cause, and its log goes with the folder. */
function withLoggedCause(error, log) {
  const logged = existsSync(log) ? readFileSync(log, "utf8") : "";
  const at = logged.lastIndexOf("Completed 500");
  return at < 0 ? error : new Error(`${error.message}\nRedmine's log: ${logged.slice(at, at + 2_000)}`);
}

/** Runs a copy of the installed Redmine in `folder`, which leaves the system's own as it is. `fill` runs the first time. */
export function withRedmine({ folder, smtpPort, fill }, work) {
  return withPostgresql(join(folder, "postgresql"), async (databasePort, sql) => {
    const cwd = join(folder, "app");
    const isNew = !existsSync(cwd);
    if (isNew) {
      mkdirSync(cwd);
      const parts = ["Gemfile", "Rakefile", "app", "bin", "config", "config.ru", "db", "lib", "public"];
      execFileSync("cp", ["-r", ...parts.map((part) => join(REDMINE, part)), cwd]);
      rmSync(join(cwd, "config/database.yml"));
      for (const name of ["config", "log", "tmp", "files"]) mkdirSync(join(cwd, INSTANCE, name), { recursive: true });
    }
    const configure = (name, production) =>
      writeFileSync(join(cwd, INSTANCE, "config", name), JSON.stringify({ production }));
    configure("database.yml", {
      adapter: "postgresql",
      database: "postgres",
      username: "redmine",
      host: "127.0.0.1",
      port: databasePort,
      pool: 10,
    });
    const smtp = `{ address: 127.0.0.1, port: ${smtpPort}, enable_starttls_auto: false }`;
    writeFileSync(
      join(cwd, INSTANCE, "config/configuration.yml"),
      `production:\n  email_delivery:\n    delivery_method: :smtp\n    smtp_settings: ${smtp}\n`,
    );
    writeFileSync(
      join(cwd, "Gemfile.local"),
      'gem "puma"\ngem "pg" if dependencies.none? { |each| each.name == "pg" }\n',
    );
    const env = {
      ...process.env,
      RAILS_ENV: "production",
      SECRET_KEY_BASE: "benchmark".repeat(8),
      SCHEMA: "/dev/null",
      REDMINE_LANG: "en",
    };
    const bundle = (...args) => execFileSync("bundle", args, { cwd, env, stdio: "pipe" });
    if (isNew) {
      bundle("install", "--local");
      for (const task of ["db:migrate", "redmine:load_default_data"]) bundle("exec", "rake", task);
      await sql(fill());
    }
    const url = `http://127.0.0.1:${await freePort()}`;
    const bind = url.replace("http", "tcp");
    const puma = spawn("bundle", ["exec", "puma", "-q", "-w", "2", "-t", "4:4", "--preload", "-b", bind], {
      cwd,
      env,
      stdio: "ignore",
    });
    try {
      return await whileRunning(puma, "SIGTERM", () => until(() => fetch(`${url}/login`), puma).then(() => work(url)));
    } catch (error) {
      throw withLoggedCause(error, join(cwd, INSTANCE, "log/production.log"));
    }
  });
}
