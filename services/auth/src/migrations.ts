import type { Migration } from "@lacewing/service";
import { AuditLog } from "./audit/audit-log.ts";
import { Sightings } from "./chain/sightings.ts";
import { Groups } from "./groups/group-model.ts";
import { Links } from "./links/one-time-links.ts";
import { Registrations } from "./links/registrations.ts";
import { People } from "./people/person-model.ts";
import { Credentials } from "./sessions/credentials.ts";
import { Failures } from "./sessions/throttle.ts";

const expiring = { key: { expiresAt: 1 }, expireAfterSeconds: 0 } as const;

export const migrations: Migration[] = [
  {
    version: 1,
    name: "index people, groups and credentials",
    async up(db) {
      await People(db).collection.createIndexes([
        { key: { names: 1 }, unique: true },
        { key: { "foreign.login": 1 }, sparse: true },
        { key: { groups: 1 } },
      ]);
      await Groups(db).collection.createIndexes([{ key: { nameKey: 1 }, unique: true }]);
      await Credentials(db).collection.createIndexes([
        { key: { hash: 1 }, unique: true },
        { key: { person: 1 } },
        expiring,
      ]);
      await AuditLog(db).collection.createIndexes([
        { key: { kind: 1, _id: -1 } },
        { key: { "change.actor": 1, _id: -1 } },
      ]);
      await Links(db).collection.createIndexes([expiring]);
      await Failures(db).collection.createIndexes([expiring]);
    },
  },
  {
    version: 2,
    name: "index what other systems know of people",
    async up(db) {
      await People(db).collection.createIndexes([{ key: { ties: 1 }, unique: true, sparse: true }]);
      await Credentials(db).collection.createIndexes([{ key: { "providerSession.id": 1 }, sparse: true }]);
      await Sightings(db).collection.createIndexes([expiring]);
      await Registrations(db).collection.createIndexes([expiring]);
    },
  },
  {
    version: 3,
    name: "forget forms some time after they were sent",
    async up(db) {
      await db.collection("sentForms").createIndexes([expiring]);
    },
  },
  {
    version: 4,
    name: "mark those who were sent an invitation",
    async up(db) {
      const invited = await db.collection("outbox").distinct("subject", { type: "lacewing.auth.person.invited" });
      await db.collection("people").updateMany({ _id: { $in: invited } }, { $set: { wasInvited: true } });
    },
  },
];
