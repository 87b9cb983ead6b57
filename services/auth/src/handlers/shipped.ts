import type { Runtime } from "@lacewing/service";
import type { SignInHandler } from "../chain/sign-in-handler.ts";
import { headerHandler } from "./header.ts";
import { keyHandler } from "./key.ts";
import { standardHandler } from "./standard.ts";
import { temporaryPasswordHandler } from "./temporary-password.ts";

type MakeHandler = (parameters: unknown, runtime: Runtime) => SignInHandler | Promise<SignInHandler>;

/** Those that stand on a library are loaded only when the chain has them. */
export const shippedHandlers = new Map<string, MakeHandler>([
  ["Standard", standardHandler],
  ["Key", keyHandler],
  ["TmpLogin", temporaryPasswordHandler],
  ["Keycloak", async (...given) => (await import("./keycloak/keycloak.ts")).keycloakHandler(...given)],
  ["LDAP", async (...given) => (await import("./ldap/ldap.ts")).ldapHandler(...given)],
  ["IP", async (...given) => (await import("./ip.ts")).ipHandler(...given)],
  ["Header", headerHandler],
]);
