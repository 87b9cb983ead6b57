import { join } from "node:path";
import { freePort } from "../../deploy/cli/src/servers/free-port.ts";
import { runProgram, startDaemon, temporaryFolder, writeFiles } from "../harness/index.ts";

export const BASE = "dc=example,dc=test";
export const manager = { dn: `cn=manager,${BASE}`, password: "the directory's secret" };

const person = (uid, name) => `
dn: uid=${uid},ou=people,${BASE}
objectClass: inetOrgPerson
uid: ${uid}
cn: ${name}
givenName: ${name.split(" ")[0]}
sn: ${name.split(" ")[1]}
mail: ${uid}@example.test
userPassword: ${uid} in the directory
`;

const entries = `dn: ${BASE}
objectClass: domain
dc: example

dn: ou=people,${BASE}
objectClass: organizationalUnit
ou: people
${person("sam", "Sam Sample")}${person("kim", "Kim Example")}${person("stranger", "Some Stranger")}
dn: cn=testers,${BASE}
objectClass: groupOfNames
cn: testers
member: uid=kim,ou=people,${BASE}
`;

export const passwordOf = (uid) => `${uid} in the directory`;

/** OpenLDAP on loopback with sam, kim (of the group testers) and stranger. It takes an empty password as anonymous. */
export async function startDirectory() {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const configuration = [
    ...["core", "cosine", "inetorgperson"].map((name) => `include /etc/ldap/schema/${name}.schema`),
    ...["modulepath /usr/lib/ldap", "moduleload back_mdb", "allow bind_anon_dn", "database mdb"],
    ...[`suffix "${BASE}"`, `rootdn "${manager.dn}"`, `rootpw "${manager.password}"`, `directory ${folder}`],
  ];
  writeFiles(folder, { "slapd.conf": `${configuration.join("\n")}\n` });
  const file = ["-f", join(folder, "slapd.conf")];
  runProgram("slapadd", file, { input: entries });
  const start = () => startDaemon("slapd", [...file, "-d", "0", "-h", `ldap://127.0.0.1:${port}`], { port });
  let daemon = await start();
  return {
    port,
    stop: () => daemon.stop(),
    async start() {
      daemon = await start();
    },
  };
}
