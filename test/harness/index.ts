export { openBrowser, signIn } from "./browser.ts";
export { launchCommand, runCommand } from "./command.ts";
export { temporaryFolder } from "./leftovers.ts";
export { startServers } from "./start-servers.ts";
export { startSite } from "./start-site.ts";
