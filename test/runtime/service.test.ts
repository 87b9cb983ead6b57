import { randomBytes } from "node:crypto";
import { eventType, operations, runtimeOperations, streamOf, unavailable } from "@lacewing/contracts";
import { connectBus, connectOperator, createLogger, handle, readEvents, runService } from "@lacewing/service";
import { jetstreamManager } from "@nats-io/jetstream";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { urlAs } from "../../deploy/cli/src/servers/service-users.ts";
import { readGaps } from "../../libs/service/src/events/stream-gaps.ts";
import { startServers } from "../harness/index.ts";

// Two small services stand where bugs and reports do, to try the runtime alone.
const noted = eventType("bugs", "thing.noted", "", z.object({ text: z.string() }));
const { echo } = operations("bugs", { echo: { summary: "", access: "anyone", input: z.string(), output: z.string() } });

let servers, settings;
const running = [];
beforeEach(async () => {
  servers = await startServers({ env: { LACEWING_LOG_LEVEL: "silent" } });
  settings = servers.settings;
});
afterEach(async () => {
  for (const service of running.splice(0).reverse()) await service.stop();
  await servers.stop();
});

async function run(name, { migrations = [], handlers = [], setUp = () => {} } = {}) {
  let runtime;
  const service = await runService(settings, {
    name,
    migrations,
    handlers,
    setUp(given) {
      runtime = given;
      return setUp(given);
    },
  });
  running.push(service);
  return { ...runtime, ...service };
}

const note = (source, text) => source.transact(async ({ emit }) => emit(noted, "thing", { text }));

async function consumerOf(seen, definition = {}) {
  let consumer;
  const handle = async ({ data }) => void seen.push(data.text);
  const service = await run("reports", {
    setUp: (runtime) => {
      consumer = runtime.consume({ name: "test", source: "bugs", handle, ...definition });
    },
  });
  return { ...service, consumer };
}

describe("events", () => {
  test("one exists only if its transaction commits, and one that commits late is not passed by a cursor", async () => {
    const source = await run("bugs");
    const failing = source.transact(async ({ emit }) => {
      emit(noted, "thing", { text: "undone" });
      throw new Error("no");
    });
    await expect(failing).rejects.toThrow("no");

    let release;
    const held = new Promise((resolve) => {
      release = resolve;
    });
    const slow = source.transact(async ({ emit }) => {
      emit(noted, "thing", { text: "began first" });
      await held;
    });
    await note(source, "ended first");
    const cursor = await source.eventHead();
    release();
    await slow;
    await source.eventHead();
    expect((await readEvents(source.db, 0, 9)).map(({ data }) => data.text)).toEqual(["ended first", "began first"]);
    expect(await readEvents(source.db, cursor, 9)).toMatchObject([{ position: 2, data: { text: "began first" } }]);
  });

  test("two instances relay each once, and one too large for a message arrives whole", async () => {
    const [sources, seen] = [[await run("bugs"), await run("bugs")], []];
    const { consumer } = await consumerOf(seen);
    const texts = [...Array.from({ length: 40 }, (_, n) => `n${n}`), "x".repeat(1_500_000)];
    await Promise.all(texts.map((text, n) => note(sources[n % 2], text)));
    expect(await consumer.catchUp(30_000)).toBe(true);
    expect(seen.toSorted()).toEqual(texts.toSorted());
  });

  test("when NATS loses its storage, the stream is refilled: nothing is lost and nothing comes again", async () => {
    const [source, seen] = [await run("bugs"), []];
    const { consumer } = await consumerOf(seen);
    await note(source, "before");
    expect(await consumer.catchUp(30_000)).toBe(true);
    await servers.stopNats();
    await note(source, "during");
    await servers.startNats({ wipe: true });
    await note(source, "after");
    await expect.poll(() => seen).toEqual(["before", "during", "after"]);

    await consumer.replay();
    await expect.poll(() => seen.slice(3)).toEqual(["before", "during", "after"]);
  });

  test("one that keeps failing is parked, holds up no other, and can be retried by an administrator", async () => {
    const auth = await (await import("@lacewing/auth")).start(settings);
    running.push(auth);
    const [source, seen, attempts] = [await run("bugs"), [], []];
    let mended = false;
    async function handle({ data }) {
      attempts.push(data.text);
      if (data.text === "poison" && !mended) throw new Error("It tastes bad");
      seen.push(data.text);
    }
    await consumerOf([], { handle, backOffMs: [10, 20] });
    for (const text of ["poison", "fine"]) await note(source, text);

    const { client, token, close } = await connectOperator(settings);
    running.push({ stop: close });
    const { listParkedEvents, retryParkedEvent } = runtimeOperations("reports");
    const parked = async () => (await client.call(listParkedEvents, {}, token)).items;
    await expect.poll(parked).toMatchObject([{ position: 1, error: "It tastes bad" }]);
    expect(attempts.filter((text) => text === "poison")).toHaveLength(3);
    const [{ id }] = await parked();
    await expect(client.call(retryParkedEvent, { id }, token)).rejects.toMatchObject({ code: "retryFailed" });
    mended = true;
    await client.call(retryParkedEvent, { id }, token);
    expect({ seen, parked: await parked() }).toEqual({ seen: ["fine", "poison"], parked: [] });
  });

  test("deliveries during an outage are no tries, and the tries of an instance that stopped still count", async () => {
    const source = await run("bugs");
    const outcomes = [];
    async function handle() {
      const isDown = outcomes.length < 3;
      outcomes.push(isDown ? "outage" : "fault");
      throw isDown ? unavailable("serviceUnavailable") : new Error("It tastes bad");
    }
    const backOffMs = [10, 3_000, 10];
    const first = await consumerOf([], { handle, backOffMs });
    await note(source, "poison");
    await expect.poll(() => outcomes.length).toBe(5);
    await first.stop();
    const { db, consumer } = await consumerOf([], { handle, backOffMs });
    expect(await consumer.catchUp(30_000)).toBe(true);
    expect(outcomes).toEqual([...Array(3).fill("outage"), ...Array(4).fill("fault")]);
    expect(await db.collection("parkedEvents").find().toArray()).toMatchObject([{ position: 1, subject: "thing" }]);
    expect(await db.collection("eventFailures").countDocuments()).toBe(0);
  });

  test.each([
    ["the oldest expired", (streams, name) => streams.purge(name, { keep: 1 })],
    ["all were purged", (streams, name) => streams.purge(name)],
    ["one in the middle was deleted", (streams, name) => streams.deleteMessage(name, 3)],
    ["the last was deleted", (streams, name) => streams.deleteMessage(name, 4)],
  ])("those that left the stream while their consumer was away come from the outbox: %s", async (_how, lose) => {
    const source = await run("bugs");
    const seen = [];
    const first = await consumerOf(seen);
    await note(source, "1");
    expect(await first.consumer.catchUp(30_000)).toBe(true);
    await first.stop();
    for (const text of ["2", "3", "4"]) await note(source, text);
    const { streams } = await jetstreamManager(source.bus.nats);
    await expect.poll(async () => (await streams.info(streamOf("bugs"))).state.last_seq).toBe(4);
    await lose(streams, streamOf("bugs"));

    const { consumer } = await consumerOf(seen);
    expect(await consumer.catchUp(30_000)).toBe(true);
    expect(seen.toSorted()).toEqual(["1", "2", "3", "4"]);
  });

  test("a consumer that NATS does not let ask about its stream takes it to be whole", async () => {
    await run("bugs");
    const bus = await connectBus("gateway", urlAs(settings.natsUrl, "gateway"), createLogger("test", settings));
    running.push({ stop: bus.close });
    const isGone = await readGaps(await jetstreamManager(bus.nats, { checkAPI: false }), streamOf("bugs"));
    expect(isGone(-1)).toBe(false);
  });

  test("a message that cannot be read is replaced by its event from the outbox", async () => {
    const source = await run("bugs");
    const seen = [];
    const { consumer } = await consumerOf(seen);
    await note(source, "first");
    expect(await consumer.catchUp(30_000)).toBe(true);
    const [event] = await source.db.collection("outbox").find().toArray();
    await source.db.collection("outbox").insertOne({ ...event, _id: "second", position: 2, data: { text: "second" } });
    await source.bus.nats.request(noted.subject, "{ not JSON");
    expect(await consumer.catchUp(30_000)).toBe(true);
    expect(seen).toEqual(["first", "second"]);
  });
});

describe("calls", () => {
  test("a request and a reply may outgrow a message, and a service that is down is a 503", async () => {
    const service = await run("bugs", { handlers: [handle(echo, async (_needs, _caller, text) => text.repeat(2))] });
    const bus = await connectBus("test", settings.natsUrl, createLogger("test", settings));
    running.push({ stop: bus.close });
    const text = "語".repeat(500_000);
    expect(await bus.client.call(echo, text)).toBe(text + text);
    await expect(bus.client.call(echo, randomBytes(2_000_000).toString("base64"))).rejects.toMatchObject({
      status: 413,
    });
    await service.stop();
    await expect(bus.client.call(echo, "")).rejects.toMatchObject({ status: 503, parameters: { service: "bugs" } });
  });
});

describe("migrations", () => {
  const counting = (ran, ...versions) =>
    versions.map((version) => ({ version, name: "", up: async () => void ran.push(version) }));

  test("each runs once, however many instances start together, and an upgrade runs only the new ones", async () => {
    const ran = [];
    await Promise.all([1, 2, 3].map(() => run("bugs", { migrations: counting(ran, 1, 2) })));
    await run("bugs", { migrations: counting(ran, 1, 2, 3) });
    expect(ran).toEqual([1, 2, 3]);
  });

  test("one that failed runs again at the next start", async () => {
    const ran = [];
    const broken = { version: 2, name: "", up: () => Promise.reject(new Error("half done")) };
    await expect(run("bugs", { migrations: [...counting(ran, 1), broken] })).rejects.toThrow("half done");
    await run("bugs", { migrations: counting(ran, 1, 2) });
    expect(ran).toEqual([1, 2]);
  });

  test("data from a newer version is refused", async () => {
    await run("bugs", { migrations: counting([], 1, 2) });
    await expect(run("bugs", { migrations: counting([], 1) })).rejects.toThrow(/written by a newer Lacewing.*format 2/);
  });
});
