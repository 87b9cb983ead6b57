import mongoose from "mongoose";
import { urlAs } from "../../deploy/cli/src/servers/service-users.ts";
import { launchCommand } from "./command.ts";

/** Each service runs with no more rights than the Kubernetes manifests give it: its own database, and its NATS user. */
export async function credentialsOf(name, { mongodbUrl, natsUrl }) {
  const database = `${/\/(\w+)\?/.exec(mongodbUrl)[1]}_${name}`;
  const own = { natsUrl: urlAs(natsUrl, name), mongodbUrl: mongodbUrl.replace(/\/\/[^@/]*@/, `//${database}:own@`) };
  if (name === "gateway") return own;
  const client = await mongoose.mongo.MongoClient.connect(mongodbUrl);
  const user = {
    createUser: database,
    pwd: "own",
    roles: [{ role: "readWrite", db: database }],
    mechanisms: ["SCRAM-SHA-256"],
  };
  const exists = ({ code }) => code === 51_003;
  await client
    .db("admin")
    .command(user)
    .catch((error) => exists(error) || Promise.reject(error));
  await client.close();
  return own;
}

export async function startInProcess(name, { settings }) {
  const { start } = await import(/* @vite-ignore */ `@lacewing/${name}`);
  return start({ ...settings, ...(await credentialsOf(name, settings)) });
}

export async function startAsProcess(name, { env, settings }) {
  const { mongodbUrl, natsUrl } = await credentialsOf(name, settings);
  const command = launchCommand(["serve", name], {
    env: { ...env, LACEWING_MONGODB_URL: mongodbUrl, LACEWING_NATS_URL: natsUrl },
  });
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
