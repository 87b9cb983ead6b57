// Prints new passwords for compose.yaml: node deploy/make-env.mjs > deploy/.env
import { randomBytes } from "node:crypto";

const storing = ["AUTH", "BUGS", "NOTIFICATIONS", "REPORTS"];
const names = [
  ...[...storing, "GATEWAY", "OPERATOR", "READER", "CLUSTER"].map((user) => `NATS_PASSWORD_${user}`),
  ...[...storing, "OPERATOR"].map((user) => `MONGODB_PASSWORD_${user}`),
  ...["MONGODB_KEY", "KEYCLOAK_PASSWORD", "LACEWING_KEYCLOAK_SECRET", "GRAFANA_PASSWORD"],
];
// NATS would read one that starts with a digit as a number.
for (const name of names) console.log(`${name}=p${randomBytes(24).toString("hex")}`);
