import { invalid, runtimeOperations, type ServiceName } from "@lacewing/contracts";
import { type Handler, handle } from "../calls/handler.ts";
import type { Database } from "./database.ts";
import { insertMissing } from "./insert-missing.ts";
import { loadMongoose } from "./load-mongoose.ts";

/** Lets an export take these small collections as they are, and an import bring them back. */
export function portableHandlers(service: ServiceName, db: Database, collections: string[]): Handler<unknown>[] {
  const { readPortable, writePortable } = runtimeOperations(service);
  const { EJSON } = loadMongoose().mongo.BSON;
  return [
    handle(readPortable, async () => {
      const all = collections.map(async (collection) => {
        const documents = await db.collection(collection).find().toArray();
        return documents.map((document) => ({ collection, data: EJSON.serialize(document) }));
      });
      return { items: (await Promise.all(all)).flat() };
    }),

    handle(writePortable, async (_needs, _caller, { items }) => {
      if (items.some(({ collection }) => !collections.includes(collection)))
        throw invalid("notOneOf", { field: "collection", values: collections.join(", ") });
      for (const collection of collections) {
        const own = items.filter((item) => item.collection === collection);
        await insertMissing(
          db,
          collection,
          own.map(({ data }) => EJSON.deserialize(data)),
        );
      }
      return {};
    }),
  ];
}
