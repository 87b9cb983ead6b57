import { invalid, runtimeOperations, type ServiceName } from "@lacewing/contracts";
import { type Handler, handle } from "../calls/handler.ts";
import { type Database, isDuplicateKey } from "./database.ts";
import { loadMongoose } from "./load-mongoose.ts";

/** Lets an export take these small collections as they are, and an import bring them back. */
export function portableHandlers(service: ServiceName, db: Database, collections: string[]): Handler<unknown>[] {
  const { readPortable, writePortable } = runtimeOperations(service);
  return [
    handle(readPortable, async () => {
      const all = collections.map(async (collection) => {
        const documents = await db.collection(collection).find().toArray();
        return documents.map((document) => ({ collection, data: loadMongoose().mongo.BSON.EJSON.serialize(document) }));
      });
      return { items: (await Promise.all(all)).flat() };
    }),

    handle(writePortable, async (_needs, _caller, { items }) => {
      for (const { collection, data } of items) {
        if (!collections.includes(collection))
          throw invalid("notOneOf", { field: "collection", values: collections.join(", ") });
        await db
          .collection(collection)
          .insertOne(loadMongoose().mongo.BSON.EJSON.deserialize(data))
          .catch((error: unknown) => {
            if (!isDuplicateKey(error)) throw error;
          });
      }
      return {};
    }),
  ];
}
