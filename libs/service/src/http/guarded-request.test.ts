import { expect, test } from "vitest";
import { mayConnectTo } from "./guarded-request.ts";

test.each([
  ...[
    "127.0.0.1",
    "0.0.0.0",
    "10.1.2.3",
    "172.16.0.1",
    "192.168.1.1",
    "169.254.0.1",
    "100.64.0.1",
    "224.0.0.1",
    "255.255.255.255",
  ],
  ...["::1", "::", "fd00::1", "fe80::1", "::ffff:127.0.0.1", "::7f00:1", "64:ff9b::a00:1", "2002:a00:1::"],
])("%s is refused", (address) => {
  expect(mayConnectTo(address, [])).toBe(false);
});

test("public addresses pass, and so do those that the site lists", () => {
  for (const address of ["93.184.215.14", "2606:2800::1"]) expect(mayConnectTo(address, [])).toBe(true);
  const allowed = ["10.1.0.0/16", "::1"];
  expect(["10.1.2.3", "::ffff:10.1.2.3", "::1", "10.2.0.1"].map((address) => mayConnectTo(address, allowed))).toEqual([
    true,
    true,
    true,
    false,
  ]);
});
