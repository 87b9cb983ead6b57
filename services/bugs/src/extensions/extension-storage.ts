import { limits, ops } from "@lacewing/contracts";
import { defineModel, type Handler, handle } from "@lacewing/service";
import type { Needs } from "../needs.ts";

const Values = defineModel<{ _id: string; json: string }>("extensionValues", { _id: String, json: String });

export const extensionStorageHandlers: Handler<Needs>[] = [
  handle(ops.readExtensionValues, async ({ db }, _caller, { extension, key, prefix }) => {
    // A folder's name has no slash, so no extension's keys run into another's.
    const start = `${extension}/${key ?? prefix}`;
    const found = await Values(db)
      .find({ _id: key === undefined ? { $gte: start, $lt: `${start}\u{10ffff}` } : start })
      .sort({ _id: 1 })
      .limit(limits.page)
      .lean();
    return { items: found.map(({ _id, json }) => ({ key: _id.slice(extension.length + 1), json })) };
  }),

  handle(ops.writeExtensionValue, async ({ db }, _caller, { extension, key, json }) => {
    const filter = { _id: `${extension}/${key}` };
    await (json === null ? Values(db).deleteOne(filter) : Values(db).updateOne(filter, { json }, { upsert: true }));
    return {};
  }),
];
