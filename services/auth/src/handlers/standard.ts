import { unauthenticated } from "@lacewing/contracts";
import type { Runtime } from "@lacewing/service";
import { noParameters, parseParameters } from "../chain/parameters.ts";
import type { SignInHandler } from "../chain/sign-in-handler.ts";
import { findByName } from "../people/person-model.ts";
import { verifyPassword } from "../sessions/passwords.ts";

export function standardHandler(parameters: unknown, { db }: Runtime): SignInHandler {
  parseParameters(noParameters, parameters);
  return {
    name: "Standard",
    description: "A login or e-mail address, and the password stored here",
    descriptionMessage: { key: "chain.handler.Standard" },
    reads: ["credentials"],
    async authenticate({ credentials }) {
      if (!credentials) return undefined;
      const person = await findByName(db, credentials.login);
      const isRight = await verifyPassword(person?.passwordHash, credentials.password);
      return isRight && person?.state === "active"
        ? { person: person._id }
        : { failure: unauthenticated("signInFailed") };
    },
  };
}
