import { findOnPath } from "../../deploy/cli/src/servers/obtain/find-programs.ts";
import { endWithFile } from "./leftovers.ts";

// The headless shell renders as the whole browser does, for much less of the processor.
const names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

// Left alone, Chromium calls its maker's hosts at every start.
const args = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
  // A page is left before optimised code would have paid for its compiling.
  "--js-flags=--no-turbofan --no-maglev",
];

/** Playwright's `Browser`, headless. */
export async function openBrowser() {
  const executablePath = process.env.CHROMIUM_PATH || names.flatMap((name) => findOnPath(name, process.env))[0];
  if (!executablePath) {
    throw new Error(
      "The browser tests need Chromium. Install it (on Debian: apt-get install chromium), or set CHROMIUM_PATH.",
    );
  }
  const { chromium } = await import("playwright-core");
  const browser = await chromium.launch({ executablePath, args });
  endWithFile(() => browser.close());
  return browser;
}

export async function signIn(page, site, person) {
  await page.goto(`${site.url}/login`);
  await page.fill('input[name="login"]', person.login);
  await page.fill('input[name="password"]', person.password);
  await page.press('input[name="password"]', "Enter");
  await page.waitForURL((url) => !url.pathname.endsWith("/login"));
}
