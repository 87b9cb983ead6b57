import { readExport } from "../../services/bugs/src/import/read-export.ts";
import { temporaryFolder } from "../harness/index.ts";

/** The bugs and notes that a file gives, when it arrives `chunk` bytes at a time. */
export async function read(content, { options = {}, chunk = 7, name = "export" } = {}) {
  const whole = Buffer.from(content);
  async function* bytes() {
    for (let start = 0; start < whole.length; start += chunk) yield whole.subarray(start, start + chunk);
  }
  const [bugs, notes] = [[], []];
  const note = (kind, code, parameters) => notes.push({ kind, code, ...parameters });
  for await (const bug of readExport({ name, bytes: bytes() }, { options, folder: temporaryFolder(), note }))
    bugs.push(bug);
  return { bugs, notes };
}
