/** Keycloak's admin API, and the tokens that it grants. */
export function keycloakConsole(url, password) {
  async function grant(realm, parameters) {
    const body = new URLSearchParams({ grant_type: "password", ...parameters });
    const answer = await (
      await fetch(`${url}/realms/${realm}/protocol/openid-connect/token`, { method: "POST", body })
    ).json();
    if (!answer.access_token) throw new Error(`Keycloak grants no token: ${JSON.stringify(answer)}`);
    return answer.access_token;
  }

  let held = { until: 0 };
  async function call(method, path, body) {
    if (held.until < Date.now()) {
      const token = await grant("master", { client_id: "admin-cli", username: "admin", password });
      held = { token, until: Date.now() + 30_000 };
    }
    const headers = { authorization: `Bearer ${held.token}`, "content-type": "application/json" };
    const response = await fetch(`${url}/admin/realms${path}`, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
    // A new realm gives its administrator roles that the token lacks.
    if (path === "") held.until = 0;
    return text ? JSON.parse(text) : response.headers.get("location")?.split("/").at(-1);
  }

  return { grant, call };
}

export const keycloakUser = (username, more = {}) => ({
  ...{ username, email: `${username}@example.test`, emailVerified: true, firstName: username, lastName: "Example" },
  ...{ enabled: true, credentials: [{ type: "password", value: `${username} in Keycloak` }], ...more },
});

/** Keycloak takes each setting of a component as a list of texts. */
export const asLists = (config) =>
  Object.fromEntries(Object.entries(config).map(([name, value]) => [name, [String(value)]]));
