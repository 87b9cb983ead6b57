import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { rename } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { StartError } from "@lacewing/service/boot";
import { extract } from "tar";
import { reasonOf } from "../../reason-of.ts";
import { checkSha256 } from "../obtain/archives.ts";
import { cacheFolder, findOnPath } from "../obtain/find-programs.ts";
import { type ObtainOptions, TOOL_TIMEOUT_MS } from "../obtain/program.ts";
import { inStaging } from "../obtain/staging.ts";
import { downloadTo } from "../obtain/vendor-download.ts";

export const KEYCLOAK_VERSION = "26.7.3";
const ARTIFACT = `org.keycloak:keycloak-quarkus-dist:${KEYCLOAK_VERSION}:tar.gz`;
const SHA256 = "77657f30b7e90d70f727712ce1c967f430fd6a5e9f458d32d8c6df0635345f47";
const RELEASES = "https://github.com/keycloak/keycloak/releases/download";
const OLDEST_JAVA = 17;
const run = promisify(execFile);

/** The quick compiler alone starts Keycloak in about half the time, and this one serves a handful of people. */
export function withJavaOptions(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { ...env, JAVA_OPTS_APPEND: `-XX:TieredStopAtLevel=1 ${env.JAVA_OPTS_APPEND ?? ""}` };
}

async function checkJava({ env }: ObtainOptions): Promise<void> {
  const java = env.JAVA_HOME ? join(env.JAVA_HOME, "bin/java") : "java";
  const said = await run(java, ["-version"], { env, timeout: 60_000 }).catch(() => undefined);
  if (Number(/version "(\d+)/.exec(said?.stderr ?? "")?.[1] ?? 0) >= OLDEST_JAVA) return;
  throw new StartError(
    `Keycloak needs Java ${OLDEST_JAVA} or later. Install it (on Debian: default-jre-headless), or start without --sso.`,
  );
}

/** With Maven as the user has it set up, or else from the vendor. Both are the same archive. */
async function download(folder: string, { env, signal, report }: ObtainOptions): Promise<string> {
  const archive = join(folder, `keycloak-quarkus-dist-${KEYCLOAK_VERSION}.tar.gz`);
  const [maven] = findOnPath("mvn", env);
  report(`Downloading Keycloak ${KEYCLOAK_VERSION} ${maven ? "with Maven" : "from its vendor"} (only this once)…`);
  if (maven) {
    const args = ["--batch-mode", "--quiet", "dependency:copy", `-Dartifact=${ARTIFACT}`, "-DoutputDirectory=."];
    await run(maven, args, { cwd: folder, env, signal, timeout: TOOL_TIMEOUT_MS }).catch(
      (error: { stdout?: string }) => {
        throw new Error(`Maven failed: ${/\[ERROR\S* (.*)/.exec(error.stdout ?? "")?.[1] ?? "it gave no reason"}`);
      },
    );
  } else {
    const releases = (env.LACEWING_KEYCLOAK_MIRROR || RELEASES).replace(/\/+$/, "");
    await downloadTo(archive, `${releases}/${KEYCLOAK_VERSION}/keycloak-${KEYCLOAK_VERSION}.tar.gz`, signal);
  }
  await checkSha256(archive, SHA256);
  return archive;
}

/** The folder of a built Keycloak in the user's cache. */
export async function obtainKeycloak(options: ObtainOptions): Promise<string> {
  const { env, signal, report } = options;
  await checkJava(options);
  const target = join(cacheFolder(env), `keycloak-${KEYCLOAK_VERSION}`);
  if (existsSync(target)) return target;
  return inStaging("Keycloak", env, async (staging) => {
    const unpacked = join(staging, `keycloak-${KEYCLOAK_VERSION}`);
    try {
      await extract({ file: await download(staging, options), cwd: staging, preserveOwner: false });
      report("Building Keycloak (only this once)…");
      await run(join(unpacked, "bin/kc.sh"), ["build", "--db=dev-file"], {
        env: withJavaOptions(env),
        signal,
        timeout: TOOL_TIMEOUT_MS,
      });
    } catch (error) {
      throw new StartError(
        `Keycloak could not be obtained: ${reasonOf(error)}.\n` +
          "You can install Maven, or run a Keycloak of your own and name it in signInChain.",
      );
    }
    await rename(unpacked, target).catch((error: unknown) => {
      // Another first start may have been quicker.
      if (!existsSync(target)) throw error;
    });
    return target;
  });
}
