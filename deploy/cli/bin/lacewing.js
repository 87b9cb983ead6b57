#!/usr/bin/env node
// Old versions of Node must get as far as the version check, so everything else is imported after it.
import { resolve } from "node:path";

async function main() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    console.error(`Lacewing needs Node.js 20.19 or later, and this is ${process.versions.node}. Install a newer one.`);
    process.exit(1);
  }

  // `npm start` moves to the checkout's top, and says in INIT_CWD where it was typed.
  const { LACEWING_HOME, INIT_CWD, npm_lifecycle_event, npm_package_name } = process.env;
  if (LACEWING_HOME && INIT_CWD && npm_lifecycle_event === "start" && npm_package_name === "lacewing") {
    process.env.LACEWING_HOME = resolve(INIT_CWD, LACEWING_HOME);
  }

  const { installIfStale } = await import("./install.js");
  const { buildIfStale } = await import("./build.js");
  try {
    installIfStale({ development: false });
    await buildIfStale();
  } catch (error) {
    console.error(error.message);
    process.exit(1);
  }

  await import("../../../dist/main.js");
}

main();
