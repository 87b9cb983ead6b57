import { cpSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { product, withinTime } from "@lacewing/service/boot";
import { z } from "zod";
import { keepSecret, makePrivateFolder, readJsonFile, writePrivateFile } from "../../private-files.ts";
import { reasonOf } from "../../reason-of.ts";
import type { EmbeddedServer, ServerOptions } from "../run-server.ts";
import { runServer } from "../run-server.ts";
import { KEYCLOAK_VERSION, obtainKeycloak, withJavaOptions } from "./obtain-keycloak.ts";

const MOVE_SECONDS = 60;

const lastStart = z.object({ port: z.number(), baseUrl: z.string() });

export interface EmbeddedKeycloak extends EmbeddedServer {
  clientSecret: string;
  /** Holds the password of the console's user `admin`. */
  passwordFile: string;
}

/** Keycloak keeps its data beside its `bin`, so each installation has its own, around the cache's large `lib`. */
function layOut(folder: string, built: string): void {
  makePrivateFolder(join(folder, "data/import"));
  cpSync(join(built, "bin/kc.sh"), join(folder, "bin/kc.sh"));
  for (const name of ["lib", "conf"]) {
    rmSync(join(folder, name), { force: true });
    symlinkSync(join(built, name), join(folder, name));
  }
  cpSync(join(product.root, "deploy/keycloak/lacewing-realm.json"), join(folder, "data/import/lacewing-realm.json"));
}

async function waitUntilReady(url: string, signal: AbortSignal): Promise<void> {
  while (!(await fetch(`${url}/realms/lacewing`, { signal }).catch(() => undefined))?.ok)
    await sleep(250, null, { signal });
}

/** The realm is imported only once, so a site that has moved must tell it where people now come back to. */
async function moveClient(url: string, password: string, rootUrl: string, signal: AbortSignal): Promise<void> {
  async function ask(path: string, init: RequestInit): Promise<Response> {
    const response = await fetch(url + path, { ...init, signal });
    if (!response.ok) throw new Error(`it answered ${response.status}`);
    return response;
  }
  const body = new URLSearchParams({ grant_type: "password", client_id: "admin-cli", username: "admin", password });
  const granted = await (await ask("/realms/master/protocol/openid-connect/token", { method: "POST", body })).json();
  const headers = { authorization: `Bearer ${granted.access_token}`, "content-type": "application/json" };
  const clients = "/admin/realms/lacewing/clients";
  const [client] = await (await ask(`${clients}?clientId=lacewing`, { headers })).json();
  await ask(`${clients}/${client.id}`, { method: "PUT", headers, body: JSON.stringify({ ...client, rootUrl }) });
}

/** Keycloak with the shipped realm, on a loopback port, with generated secrets. */
export async function startKeycloak(options: ServerOptions & { baseUrl: string }): Promise<EmbeddedKeycloak> {
  const { folder, baseUrl, report } = options;
  layOut(folder, await obtainKeycloak(options));
  report(`Starting Keycloak ${KEYCLOAK_VERSION}…`);
  const [passwordFile, lastStartFile] = [join(folder, "password"), join(folder, "last-start.json")];
  const [password, clientSecret] = [keepSecret(passwordFile), keepSecret(join(folder, "client-secret"))];
  const last = readJsonFile(lastStartFile, lastStart);
  const urlFor = (port: number): string => `http://127.0.0.1:${port}`;

  const server = await runServer(
    {
      title: "Keycloak",
      binary: join(folder, "bin/kc.sh"),
      preferredPort: last?.port,
      env: {
        ...withJavaOptions(options.env),
        KC_BOOTSTRAP_ADMIN_USERNAME: "admin",
        KC_BOOTSTRAP_ADMIN_PASSWORD: password,
        LACEWING_BASE_URL: baseUrl,
        LACEWING_KEYCLOAK_SECRET: clientSecret,
      },
      argumentsFor: (port) => [
        ...["start", "--optimized", "--import-realm", "--cache=local", "--http-enabled=true"],
        ...["--http-host=127.0.0.1", `--http-port=${port}`, `--hostname=${urlFor(port)}`],
      ],
      async prepare(port, signal) {
        await waitUntilReady(urlFor(port), signal);
        if (last && last.baseUrl !== baseUrl) {
          await withinTime(MOVE_SECONDS, (late) => moveClient(urlFor(port), password, baseUrl, late), signal).catch(
            (error: unknown) =>
              report(`Set the root URL of Keycloak's client lacewing to ${baseUrl} yourself: ${reasonOf(error)}.`),
          );
        }
        writePrivateFile(lastStartFile, JSON.stringify({ port, baseUrl }));
      },
      urlFor,
    },
    options,
  );
  return { ...server, clientSecret, passwordFile };
}
