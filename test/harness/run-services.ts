import { launchCommand } from "./command.ts";

export async function startInProcess(name, { settings }) {
  const { start } = await import(/* @vite-ignore */ `@lacewing/${name}`);
  return start(settings);
}

export async function startAsProcess(name, { env }) {
  const command = launchCommand(["serve", name], { env });
  const [, url] = await command.waitFor(/ is ready at (\S+)\n/);
  command.child.stderr.on("data", (text) => process.stderr.write(text));
  return {
    url,
    pid: command.pid,
    async stop(signal = "SIGTERM") {
      command.child.kill(signal);
      await command.ended;
    },
  };
}
