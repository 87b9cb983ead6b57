import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { freePort } from "../../deploy/cli/src/servers/free-port.ts";
import { runProgram, startDaemon, temporaryFolder, writeFiles } from "../harness/index.ts";

export const REALM = "EXAMPLE.TEST";

/** An MIT Kerberos realm on loopback, with the user sam and a keytab for a web server at 127.0.0.1. */
export async function startKerberos() {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const at = (name) => join(folder, name);
  writeFiles(folder, {
    "krb5.conf": `[libdefaults]
 default_realm = ${REALM}
 dns_lookup_kdc = false
 dns_lookup_realm = false
 dns_canonicalize_hostname = false
 qualify_shortname = ""
 rdns = false
 udp_preference_limit = 1
[realms]
 ${REALM} = {
  kdc = 127.0.0.1:${port}
 }
`,
    "kdc.conf": `[kdcdefaults]
 kdc_listen = 127.0.0.1:${port}
 kdc_tcp_listen = 127.0.0.1:${port}
[realms]
 ${REALM} = {
  database_name = ${at("principal")}
  key_stash_file = ${at("stash")}
 }
`,
  });
  const env = {
    ...process.env,
    KRB5_CONFIG: at("krb5.conf"),
    KRB5_KDC_PROFILE: at("kdc.conf"),
    KRB5CCNAME: at("tickets"),
  };
  runProgram("kdb5_util", ["create", "-s", "-P", "master password"], { env });
  const principal = `HTTP/127.0.0.1@${REALM}`;
  for (const query of [
    "addprinc -pw ticket-password sam",
    `addprinc -randkey ${principal}`,
    `ktadd -k ${at("keytab")} ${principal}`,
  ]) {
    runProgram("kadmin.local", ["-q", query], { env });
  }
  await startDaemon("krb5kdc", ["-n"], { port, env });

  return {
    principal,
    keytab: at("keytab"),
    configuration: at("krb5.conf"),
    /** Follows redirects as a browser with sam's ticket does, and gives the last page. */
    async browse(url) {
      runProgram("kinit", ["sam"], { env, input: "ticket-password\n" });
      const cookies = ["--cookie", at("cookies"), "--cookie-jar", at("cookies")];
      const args = ["--silent", "--noproxy", "*", "--location-trusted", "--negotiate", "--user", ":", ...cookies, url];
      return (await promisify(execFile)("curl", args, { env })).stdout;
    },
  };
}
