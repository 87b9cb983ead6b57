import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { product } from "@lacewing/service/boot";
import { expect, test } from "vitest";
import { launchCommand, runCommand, temporaryFolder } from "../harness/index.ts";
import { newInstallation, READY } from "./installation.ts";

/** The real launcher in a checkout of a tiny product, which has no workspace links. */
function smallCheckout({ withEsbuild = true } = {}) {
  const root = temporaryFolder();
  function write(path, content) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), typeof content === "string" ? content : JSON.stringify(content));
  }
  cpSync(join(product.root, "deploy/cli/bin"), join(root, "deploy/cli/bin"), { recursive: true });
  write("package.json", { type: "module" });
  write("deploy/cli/src/main.ts", 'console.log((await import("@lacewing/words")).word, process.pid);');
  write("libs/words/package.json", { exports: "./word.ts" });
  write("libs/words/word.ts", 'export const word: string = "first";');
  write("services/gateway/browser/main.ts", 'document.title = "A page";');
  if (withEsbuild) {
    mkdirSync(join(root, "node_modules"));
    symlinkSync(join(product.root, "node_modules/esbuild"), join(root, "node_modules/esbuild"));
  }
  const launch = (script, env, nodeOptions = []) =>
    launchCommand([], { env, program: [process.execPath, ...nodeOptions, join(root, "deploy/cli/bin", script)] });
  return { root, write, launch, run: (...args) => launch(...args).ended };
}

/** Makes the checkout depend on a package in a folder of its own, so that installing needs no network. */
function dependOn(checkout, version) {
  const dependencies = { leaf: `file:leaf-${version}` };
  checkout.write(`leaf-${version}/package.json`, { name: "leaf", version });
  checkout.write("package.json", { type: "module", dependencies });
  checkout.write("package-lock.json", {
    lockfileVersion: 3,
    packages: {
      "": { dependencies },
      [`leaf-${version}`]: { name: "leaf", version },
      "node_modules/leaf": { resolved: `leaf-${version}`, link: true },
    },
  });
}

test("it builds when a source has changed and only then, and runs the build in its own process", async () => {
  const checkout = smallCheckout();
  const first = checkout.launch("lacewing.js");
  expect(await first.ended).toMatchObject({ stdout: `first ${first.pid}\n`, stderr: "Building…\n" });
  expect(existsSync(join(checkout.root, "dist/browser/app.js"))).toBe(true);
  expect((await checkout.run("lacewing.js")).stderr).toBe("");

  checkout.write("libs/words/word.ts", 'export const word = "second";');
  expect((await checkout.run("lacewing.js")).stdout).toMatch(/^second/);
});

test("a source that does not build is named, and the other bundle is still written", async () => {
  const checkout = smallCheckout();
  checkout.write("libs/words/word.ts", "export const = ;");
  expect(await checkout.run("lacewing.js")).toMatchObject({ code: 1, stderr: expect.stringContaining("word.ts:1") });
  expect(existsSync(join(checkout.root, "dist/browser/app.js"))).toBe(true);
});

test("it installs when the lock file names something else than is installed, and only then", async () => {
  const checkout = smallCheckout({ withEsbuild: false });
  const install = async () => (await checkout.run("install.js", { npm_config_offline: "true" })).stderr;
  const installed = () => JSON.parse(readFileSync(join(checkout.root, "node_modules/leaf/package.json"), "utf8"));
  dependOn(checkout, "1.0.0");
  expect(await install()).toContain("Installing packages");
  expect(await install()).toBe("");

  dependOn(checkout, "2.0.0");
  expect(await install()).toContain("Installing packages");
  expect(installed().version).toBe("2.0.0");
});

test("a missing npm is named", async () => {
  const checkout = smallCheckout({ withEsbuild: false });
  dependOn(checkout, "1.0.0");
  const { code, stderr } = await checkout.run("lacewing.js", { PATH: temporaryFolder() });
  expect(code).toBe(1);
  expect(stderr).toContain("npm is not on PATH");
});

test("an old Node.js is refused before anything else happens", async () => {
  const checkout = smallCheckout();
  const pretend = 'data:text/javascript,Object.defineProperty(process.versions, "node", { value: "20.18.3" })';
  const { code, stderr } = await checkout.run("lacewing.js", {}, ["--import", pretend]);
  expect(code).toBe(1);
  expect(stderr).toBe("Lacewing needs Node.js 20.19 or later, and this is 20.18.3. Install a newer one.\n");
});

test("npx finds the command in the checkout", async () => {
  const { stdout } = await runCommand(["lacewing", "--version"], {
    program: ["npx", "--offline"],
    env: { npm_config_cache: temporaryFolder() },
  });
  expect(stdout).toBe(`${product.version}\n`);
});

test.each([
  ["Ctrl-C", (npm) => process.kill(-npm.pid, "SIGINT")],
  ["SIGTERM to npm", (npm) => npm.child.kill("SIGTERM")],
])("npm start takes a relative home from where it was typed, and stops on %s", async (_name, interrupt) => {
  const cwd = temporaryFolder();
  const site = await newInstallation({ env: { LACEWING_HOME: join(cwd, "my site") } });
  const env = { ...site.env, LACEWING_HOME: "my site", npm_config_update_notifier: "false" };
  const npm = launchCommand(["start"], { program: ["npm", "--prefix", product.root], cwd, env });
  await npm.waitFor(READY);
  expect(site.servers()).toHaveLength(2);

  interrupt(npm);
  expect((await npm.ended).stdout).toMatch(/Stopped\.\n$/);
  expect(site.servers()).toEqual([]);
});
