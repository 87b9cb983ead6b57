import { existsSync } from "node:fs";
import { connectBus, createLogger } from "@lacewing/service";
import { jetstreamManager } from "@nats-io/jetstream";
import mongoose from "mongoose";
import nodemailer from "nodemailer";
import { expect, test } from "vitest";
import { startServers } from "./index.ts";
import { startMailbox } from "./mailbox.ts";

test("a site's database takes transactions, and goes with its home when it stops", async () => {
  const { settings, stop } = await startServers();
  const client = await mongoose.mongo.MongoClient.connect(settings.mongodbUrl);
  const things = client.db().collection("things");
  await client.withSession((session) => session.withTransaction(() => things.insertOne({}, { session })));
  expect(await things.countDocuments()).toBe(1);

  await stop();
  expect(await things.countDocuments()).toBe(0);
  expect(existsSync(settings.home)).toBe(false);
  await client.close();
});

test("NATS comes back at the same address, with its streams unless they are wiped", async () => {
  const { settings, stopNats, startNats } = await startServers();
  async function withStreams(work) {
    const bus = await connectBus("test", settings.natsUrl, createLogger("test", settings));
    return work((await jetstreamManager(bus.nats)).streams).finally(bus.close);
  }
  await withStreams((streams) => streams.add({ name: "KEPT" }));

  await stopNats();
  await startNats();
  expect(await withStreams((streams) => streams.names().next())).toEqual(["KEPT"]);

  await stopNats();
  await startNats({ wipe: true });
  expect(await withStreams((streams) => streams.names().next())).toEqual([]);
});

test("the mailbox refuses mail while it is stopped, and receives it afterwards", async () => {
  const mailbox = await startMailbox();
  const message = { from: "site@example.test", to: "ada@example.test", subject: "Grüße", text: "Hello" };
  const send = () => nodemailer.createTransport(mailbox.url).sendMail(message);
  await mailbox.stop();
  await expect(send()).rejects.toThrow(/ECONNREFUSED/);

  await mailbox.start();
  await send();
  expect(await mailbox.mail.waitFor()).toMatchObject({ subject: "Grüße", recipients: ["ada@example.test"] });
  await mailbox.stop();
});
