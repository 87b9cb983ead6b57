export { openBrowser, signIn } from "./browser.ts";
export { launchCommand, runCommand } from "./command.ts";
export { temporaryFolder, writeFiles } from "./leftovers.ts";
export { describeWith, runProgram, startDaemon } from "./programs.ts";
export { startServers } from "./start-servers.ts";
export { startSite } from "./start-site.ts";
