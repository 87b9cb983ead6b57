import { createRequire } from "node:module";
import type { Mongoose } from "mongoose";

let loaded: Mongoose | undefined;

/** It takes a third of a process's start, and neither the gateway nor most commands ever need it. */
export function loadMongoose(): Mongoose {
  loaded ??= createRequire(import.meta.url)("mongoose") as Mongoose;
  return loaded;
}
