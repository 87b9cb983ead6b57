import { execFile, execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { launchCommand, temporaryFolder } from "../harness/index.ts";
import { newInstallation, READY } from "../start/installation.ts";
import { ok } from "../tracker/tracker.ts";

const timeout = 400_000;
const env = { ...process.env, npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
// Those of the npm that runs the tests would lead another npm back into this checkout.
for (const name of ["npm_config_local_prefix", "npm_package_json", "INIT_CWD"]) delete env[name];
const shell = async (command, cwd) => (await promisify(execFile)("sh", ["-ec", command], { cwd, env })).stdout.trim();
const prefix = temporaryFolder();
let repository;

/** The checkout as it is now, committed in a repository of its own. */
beforeAll(async () => {
  repository = temporaryFolder();
  const files = execFileSync("git", ["ls-files", "-coz", "--exclude-standard"], {
    cwd: product.root,
    encoding: "utf8",
  });
  for (const file of files.split("\0").filter((each) => each && existsSync(join(product.root, each))))
    cpSync(join(product.root, file), join(repository, file));
  await shell(
    "git init -q; git add -A; git -c user.name=Test -c user.email=test@example.test commit -qm Now",
    repository,
  );
});

async function expectWorkingSite(program, cwd) {
  const installation = await newInstallation();
  const { LACEWING_HOME: _, ...own } = installation.env;
  const command = launchCommand(["start"], { program, cwd, env: own });
  await command.waitFor(READY);
  const admin = await installation.signIn();
  await ok(admin.post("/products", { key: "WEB", name: "Web" }));
  await ok(admin.post("/bugs", { product: "WEB", summary: "From a package" }));
  const { body } = await admin.page("/bugs/WEB-1");
  expect(body).toContain("From a package");
  const assets = body.match(/(?<=")\/assets\/[^"#]+/g);
  expect(assets.length).toBeGreaterThan(1);
  for (const asset of new Set(assets)) expect((await admin.page(asset)).status, asset).toBe(200);
  expect(existsSync(join(cwd, "data/mongodb"))).toBe(true);
  expect((await command.stop()).code).toBe(0);
}

/** Each package takes the place of the one before, which spares fetching the same dependencies again. */
async function expectInstalls(source) {
  await shell(`rm -rf node_modules/lacewing; npm install --prefix . '${source}'`, prefix);
  await expectWorkingSite([join(prefix, "node_modules/.bin/lacewing")], temporaryFolder());
}

test("an installation from the repository starts", { timeout }, () => expectInstalls(`git+file://${repository}`));

test("the Dockerfile's build steps give a program that starts, and so does the tarball", { timeout }, async () => {
  const [build, image] = readFileSync(join(repository, "deploy/Dockerfile"), "utf8")
    .split(/^FROM .*$/m)
    .slice(1);
  const left = readFileSync(join(repository, ".dockerignore"), "utf8").match(/^[^*\n].*$/gm);
  const context = temporaryFolder();
  cpSync(repository, context, { recursive: true });
  await shell(`rm -rf ${left.join(" ")}\n${build.match(/(?<=^RUN ).*$/gm).join("\n")}`, context);
  expect(image).toMatch(/^USER [1-9]\d*:/m);
  const entry = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(image)[1].replace(/^WORKDIR (.*)$/m.exec(build)[1], context));
  await expectWorkingSite(entry, temporaryFolder());

  await expectInstalls(join(context, await shell("npm pack --silent", context)));
});
