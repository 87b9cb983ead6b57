import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmdirSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe } from "vitest";
import { endWithFile } from "./leftovers.ts";

function mount(megabytes) {
  const folder = mkdtempSync(join(tmpdir(), "lacewing-disk-"));
  const { status } = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${megabytes}m`, "tmpfs", folder]);
  if (status === 0) return folder;
  rmdirSync(folder);
}

function unmount(folder) {
  execFileSync("umount", ["--lazy", folder]);
  rmdirSync(folder);
}

/** `describe`, for tests that fill a file system of their own. They are skipped for a user who may not mount one. */
export function describeWithDisks(name, body) {
  const trial = mount(1);
  if (trial) unmount(trial);
  else process.stderr.write(`Skipped "${name}": this user may not mount a tmpfs.\n`);
  return trial ? describe(name, body) : describe.skip(name, body);
}

/** A file system in memory, until the test file ends. `fill` takes its room, and `free` gives that back. */
export function smallDisk(megabytes) {
  const folder = mount(megabytes);
  endWithFile(() => unmount(folder));
  const filler = join(folder, "filler");
  const megabyte = Buffer.alloc(2 ** 20);
  return {
    folder,
    fill(sparedMegabytes = 0) {
      try {
        for (;;) writeFileSync(filler, megabyte, { flag: "a" });
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
      truncateSync(filler, statSync(filler).size - sparedMegabytes * megabyte.length);
    },
    free: () => rmSync(filler),
  };
}
