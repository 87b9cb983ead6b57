import { formIn } from "../tracker/forms.ts";

/** Sends forms as a browser does, with its cookies, but with full control over when and how often. */
export function cookieClient(url) {
  const cookies = new Map();
  const cookieHeader = () => [...cookies].map((pair) => pair.join("=")).join("; ");

  /** `keepCookies: false` is an answer that the browser never read, as the first of a double click. */
  async function send(path, inputs, { keepCookies = true, headers = {}, to = url } = {}) {
    const response = await fetch(to + path, {
      method: inputs ? "POST" : "GET",
      headers: { cookie: cookieHeader(), accept: "text/html", ...headers },
      body: inputs && new URLSearchParams(inputs),
      redirect: "manual",
    });
    for (const line of keepCookies ? response.headers.getSetCookie() : []) {
      const [name, value] = line.split(";")[0].split("=");
      if (value) cookies.set(name, value);
      else cookies.delete(name);
    }
    const location = response.headers.get("location");
    return { status: response.status, location, headers: response.headers, body: await response.text() };
  }

  const inputsOf = async (address, action = address.split("?")[0]) => formIn((await send(address)).body, action);

  async function signIn({ login, password }) {
    await send("/login", { ...(await inputsOf("/login")), login, password });
    return client;
  }

  const client = { send, inputsOf, signIn, cookies };
  return client;
}
