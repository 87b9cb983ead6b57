import { expect, test } from "vitest";
import { parse } from "yaml";
import { convertChain } from "./convert-chain.ts";

function convert(...lines) {
  const remarks = [];
  return {
    chain: parse(convertChain(lines.join("\n"), (text) => remarks.push(text))).signInChain,
    remarks: remarks.join("\n"),
  };
}

test("keeps the chain's order, and splits a parameter at its first equals sign", () => {
  const { chain } = convert(
    "# Sign-in",
    "authentication.handler.chain = IP, ldap, \\",
    "    Standard, Final",
    "authentication.handler.2: au.example.IPAuthenticationHandler",
    "authentication.handler.2.parameter.1=127.0.0.2=sam",
    "authentication.handler.10=au.example.LDAPAuthenticationHandler",
    "authentication.handler.10.parameter.1=ldap.host=ldaps://ldap.example.test:1636",
    "authentication.handler.10.parameter.2=ldap.search.base=ou=B\\u00fcro,dc=example",
    "authentication.handler.10.parameter.3=ldap.bind.dn=cn=reader",
    "authentication.handler.10.parameter.4=ldap.bind.passwd=0123",
  );
  const ldap = { host: "ldap.example.test", port: 1636, tls: true, searchBase: "ou=Büro,dc=example" };
  expect(chain).toEqual([
    { handler: "IP", parameters: { users: { "127.0.0.2": "sam" } } },
    { handler: "LDAP", parameters: { ...ldap, bindDn: "cn=reader", bindPassword: "0123" } },
    "Standard",
  ]);
});

test("says what has no counterpart, and still gives a chain that starts", () => {
  const { chain, remarks } = convert(
    "mail.host=mail.example.test",
    "authentication.handler.chain=NTLM",
    "authentication.handler.1=au.example.NTLMAuthenticationHandler",
    "authentication.handler.2=au.example.LDAPAuthenticationHandler",
  );
  expect(chain).toEqual(["Standard", "Key", "TmpLogin"]);
  expect(remarks).toMatch(
    /au.example.NTLMAuthenticationHandler has no counterpart.*LDAP\w+ is not in the chain.*mail.host/s,
  );
});
