import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { obtainProgram } from "../../deploy/cli/src/servers/index.ts";
import { mongodbProgram } from "../../deploy/cli/src/servers/mongodb/mongodb-program.ts";
import { temporaryFolder, writeFiles } from "../harness/index.ts";
import { programPath } from "../harness/programs.ts";
import { sha256, standIn, startVendorMirror } from "./vendor-mirror.ts";

const micromamba = programPath("micromamba");
const { version } = mongodbProgram({ folder: "" }).conda;
const working = standIn("/bin/false", version);

/** A folder laid out as a mirror of conda-forge, whose one package holds `mongod`. Without that it has no package. */
function buildMirror(mongod) {
  const [source, mirror] = [temporaryFolder(), temporaryFolder()];
  const index = { name: "mongodb", version, build: "0", build_number: 0, depends: [], subdir: "noarch" };
  writeFiles(source, {
    "bin/mongod": mongod ?? "",
    "info/index.json": JSON.stringify(index),
    "info/files": "bin/mongod\n",
  });
  chmodSync(join(source, "bin/mongod"), 0o755);
  const name = `mongodb-${version}-0.tar.bz2`;
  execFileSync("python3", ["-m", "tarfile", "-c", name, "bin", "info"], { cwd: source });
  const archive = readFileSync(join(source, name));
  const packages = mongod ? { [name]: { ...index, sha256: sha256(archive), size: archive.length } } : {};
  writeFiles(join(mirror, "conda-forge/noarch"), { [name]: archive, "repodata.json": JSON.stringify({ packages }) });
  return mirror;
}

/** A host with the real micromamba and nothing else on PATH, set up for a mirror that holds `mongod`. */
async function hostWith(mongod, vendorVersion = "8.0.17") {
  const vendor = await startVendorMirror({ mongod: standIn("/bin/false", vendorVersion) });
  const home = temporaryFolder();
  symlinkSync(micromamba, join(home, "micromamba"));
  writeFiles(home, { ".condarc": `channel_alias: ${pathToFileURL(buildMirror(mongod))}\n` });
  const cache = join(home, "cache/lacewing");
  const lines = [];
  const options = {
    env: { ...vendor.env, HOME: home, PATH: home, XDG_CACHE_HOME: dirname(cache) },
    report: (line) => lines.push(line),
    signal: new AbortController().signal,
  };
  return {
    lines,
    obtain: (versions) => obtainProgram(mongodbProgram({ folder: "", ...versions }), options),
    cached: () => readdirSync(cache).sort(),
    environments: () => (existsSync(join(cache, "conda")) ? readdirSync(join(cache, "conda")) : []),
  };
}

describe.runIf(micromamba)("conda-forge's MongoDB", () => {
  test("is installed once where there is micromamba", async () => {
    const host = await hostWith(working);
    const obtained = await host.obtain();
    expect(obtained.version).toBe(version);
    expect(readFileSync(obtained.binary, "utf8")).toBe(working);
    expect(host.cached()).toEqual(["conda", `mongod-${version}`]);

    expect(await host.obtain()).toEqual(obtained);
    expect(host.lines).toEqual([`Installing MongoDB ${version} from conda-forge (only this once)…`]);
  });

  test("is passed over for data that another major version wrote", async () => {
    const host = await hostWith(working, "7.0.14");
    expect((await host.obtain({ written: "7.0.14" })).version).toBe("7.0.14");
    expect(host.environments()).toEqual([]);
  });

  test.each([
    ["the mirror lacks it", undefined, /micromamba failed: .*mongodb.* does not exist/],
    [
      "it does not run here",
      "#!/bin/sh\necho Illegal instruction >&2; exit 132\n",
      /not run here: Illegal instruction/,
    ],
  ])("gives way to the next source, with the reason, when %s", async (_case, mongod, reason) => {
    const host = await hostWith(mongod);
    expect((await host.obtain()).version).toBe("8.0.17");
    expect(host.lines).toContainEqual(expect.stringMatching(reason));
    expect(host.environments()).toEqual([]);
  });
});
