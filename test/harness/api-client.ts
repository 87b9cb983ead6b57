import { Readable } from "node:stream";

function isSentAsItIs(body) {
  const kinds = [Uint8Array, Blob, FormData, URLSearchParams, Readable, ReadableStream];
  return typeof body === "string" || kinds.some((kind) => body instanceof kind);
}

/** Calls a site as the owner of `token`, or as a visitor. Redirects are answered, not followed. */
export function apiClient(siteUrl, token) {
  async function send(method, path, body, extraHeaders = {}) {
    const asJson = body != null && !isSentAsItIs(body);
    const headers = new Headers(token ? { authorization: `Bearer ${token}` } : {});
    if (asJson) headers.set("content-type", "application/json");
    for (const [name, value] of Object.entries(extraHeaders)) headers.set(name, value);

    const response = await fetch(`${siteUrl}${path}`, {
      method,
      headers,
      body: asJson ? JSON.stringify(body) : body,
      duplex: "half",
      redirect: "manual",
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const text = bytes.toString();
    const isJson = text !== "" && /[/+]json\b/.test(response.headers.get("content-type") ?? "");
    const answer = { status: response.status, body: isJson ? JSON.parse(text) : text, headers: response.headers };
    // Not enumerable, so that a failed assertion does not print every body twice.
    return Object.defineProperty(answer, "bytes", { value: bytes });
  }

  const call = (method) => (path, body, headers) => send(method, `/api/v1${path}`, body, headers);
  return {
    token,
    get: call("GET"),
    post: call("POST"),
    patch: call("PATCH"),
    put: call("PUT"),
    delete: call("DELETE"),
    /** Sends a page's form. */
    submit: (path, inputs) => send("POST", path, inputs instanceof FormData ? inputs : new URLSearchParams(inputs)),
    page: (path, headers) => send("GET", path, undefined, { accept: "text/html", ...headers }),
  };
}
