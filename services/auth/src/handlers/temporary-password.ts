import type { Runtime } from "@lacewing/service";
import { noParameters, parseParameters } from "../chain/parameters.ts";
import type { SignInHandler } from "../chain/sign-in-handler.ts";
import { useTemporaryPassword } from "../links/temporary-passwords.ts";
import { findByName } from "../people/person-model.ts";

export function temporaryPasswordHandler(parameters: unknown, { db }: Runtime): SignInHandler {
  parseParameters(noParameters, parameters);
  return {
    name: "TmpLogin",
    description: "A mailed temporary password, which works once and leads to choosing a new one",
    descriptionMessage: { key: "chain.handler.TmpLogin" },
    reads: ["credentials"],
    async authenticate({ credentials }) {
      if (!credentials) return undefined;
      const person = (await findByName(db, credentials.login))?._id ?? "";
      const isRight = await useTemporaryPassword(db, person, credentials.password);
      return isRight ? { person, restriction: "newPassword" } : undefined;
    },
  };
}
