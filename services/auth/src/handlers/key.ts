import { secretPrefixes, unauthenticated } from "@lacewing/contracts";
import type { Runtime } from "@lacewing/service";
import { noParameters, parseParameters } from "../chain/parameters.ts";
import type { SignInHandler } from "../chain/sign-in-handler.ts";
import { findCredential, termsOf } from "../sessions/credentials.ts";
import { plainAddress } from "../sessions/single-access.ts";

export function keyHandler(parameters: unknown, { db }: Runtime): SignInHandler {
  parseParameters(noParameters, parameters);
  return {
    name: "Key",
    description: "An API key as the bearer token, or a single-access key in its address",
    descriptionMessage: { key: "chain.handler.Key" },
    reads: ["bearer", "accessKey"],
    async authenticate({ request, bearer, accessKey }) {
      const secret = accessKey ?? (bearer?.startsWith(secretPrefixes.key) ? bearer : undefined);
      if (secret === undefined) return undefined;
      const key = await findCredential(db, "key", secret);
      const asked = accessKey === undefined ? undefined : plainAddress(request.path);
      if (!key || key.opens !== asked) return { failure: unauthenticated("badCredentials") };
      return { person: key.person, ...termsOf(key) };
    },
  };
}
