import { ops } from "@lacewing/contracts";
import { apiClient } from "./api-client.ts";

export const administrator = { login: "admin", email: "admin@example.test", password: "admin's own password" };

function bodyOf({ status, body }, what) {
  if (status >= 300) throw new Error(`Could not ${what}: ${status} ${JSON.stringify(body)}`);
  return body;
}

/** Creates people and signs them in: through the API, or over the bus on a site that has no gateway. */
export function peopleOf({ url, operator, hasGateway }) {
  async function signIn(account) {
    const given = { login: account.login, password: account.password };
    const { token } = hasGateway
      ? bodyOf(await apiClient(url).post("/sessions", given), `sign in as ${account.login}`)
      : await operator.client.call(ops.signIn, given);
    return { ...account, ...apiClient(url, token) };
  }

  async function create(admin, login, role, extra) {
    const given = { login, email: `${login}@example.test`, password: `${login}'s own password`, role, ...extra };
    const { id } =
      hasGateway && admin
        ? bodyOf(await admin.post("/users", given), `create ${login}`)
        : await operator.client.call(ops.createUser, given, operator.token);
    return signIn({ id, login: given.login, email: given.email, password: given.password });
  }

  return { signIn, create };
}
