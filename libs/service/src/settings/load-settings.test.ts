import { writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../../test/harness/leftovers.ts";
import { loadSettings } from "./load-settings.ts";

function load(file, env = {}) {
  const home = temporaryFolder();
  if (file !== null) writeFileSync(join(home, "lacewing.yaml"), file);
  return loadSettings({ LACEWING_HOME: home, ...env });
}

test("the environment wins over the file, and the base URL follows the port unless it is set", () => {
  expect(load(null)).toMatchObject({ port: 3000, host: "127.0.0.1", baseUrl: "http://127.0.0.1:3000" });
  expect(load("port: 4000\nhost: 0.0.0.0", { LACEWING_PORT: "5000" }).baseUrl).toBe("http://localhost:5000");
  expect(load("baseUrl: https://example.test/tracker/").baseUrl).toBe("https://example.test/tracker");
});

const text = "port: 4000\nmailFrom: Größe <bugs@example.test>\n";
test.each([
  ["a mark and CRLF", `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", iconv.encode(text, "utf16le", { addBOM: true })],
  ["Windows-1252", iconv.encode(text, "windows-1252")],
])("a file saved with %s reads like a clean one", (_name, file) => {
  expect(load(file)).toMatchObject({ port: 4000, mailFrom: "Größe <bugs@example.test>" });
});

test.each([
  [null, { LACEWING_PORT: "http" }, /^LACEWING_PORT must be a whole number from 1 to 65535\.$/],
  ["baseUrl: bugs.example.test", {}, /"baseUrl" in .*lacewing\.yaml must be an address such as/],
  ["smptUrl: smtp://mail", {}, /no setting "smptUrl"\. Did you mean "smtpUrl"\?/],
  ["smtpUrl: smtp://u:secret@mail\n  port: 25", {}, /^(?!.*secret).*line 1/s],
  [null, { LACEWING_ADMIN_EMAIL: "a@example.test" }, /both LACEWING_ADMIN_EMAIL and LACEWING_ADMIN_PASSWORD/],
])("the bad setting %j %j is named", (file, env, message) => {
  expect(() => load(file, env)).toThrow(message);
});
