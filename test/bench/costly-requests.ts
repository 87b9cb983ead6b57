// Requests that a customer can make, each of which is costly in another way. The benchmark times what they do to
// others, and the tests check how they are answered.
import { must } from "./bench-site.ts";

const fill = (unit, length = 199_000) => unit.repeat(Math.floor(length / unit.length));
const numbered = (count, write) => Array.from({ length: count }, (_, index) => write(index));
const word = (index) => `w${index.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit])}`;
const chinese = numbered(199_000, (index) =>
  String.fromCharCode(0x4e00 + ((index * 7 + (index >> 9) ** 2) % 20_000)),
).join("");

const wideTables = `${"|a".repeat(250)}|\n${"|-".repeat(250)}|\n${"a\n".repeat(260)}\n`.repeat(20);
const referenceLinks = `[a]: https://example.test/${"x".repeat(60_000)}\n\n${"[a] ".repeat(10_000)}`;
const ordinary = fill(
  "1. Open **the page** at https://example.test/a\n2. Press `Save`, as in WEB-1, and wait for it.\n\n",
);

const longAddresses = numbered(1_000, (index) => `https://example.test/${index}/${"x".repeat(3_900)}`);

const filing = (values) => (person) => person.post("/bugs", { product: "WEB", summary: "Costly", ...values });
const searching = (q) => (person) => person.get(`/bugs?${new URLSearchParams({ q })}`);
const page = (path) => (person) => person.page(path);
const rest =
  (path, body) =>
  (person, { url }) =>
    fetch(`${url}/rest${path}`, { method: "POST", headers: { "x-bugzilla-token": person.token }, body }).then(
      async (answer) => ({ status: answer.status, body: await answer.json() }),
    );

/** Files a bug with these comments, and then views it. */
function viewing(texts, values = {}) {
  let key;
  return {
    status: 200,
    async prepare(person) {
      ({ key } = await must(filing(values)(person)));
      for (const text of texts) await must(person.post(`/bugs/${key}/comments`, { text }));
    },
    send: (person) => person.page(`/bugs/${key}`),
  };
}

/** Attaches these bytes, and then gets the path that `pathOf` gives for the attachment's id. */
function attaching(bytes, pathOf) {
  let id;
  return {
    status: 200,
    async prepare(person) {
      ({ id } = await must(person.post("/bugs/1/attachments?filename=a.patch&contentType=text/plain", bytes)));
    },
    send: (person) => person.page(pathOf(id)),
  };
}

const refused = (send, status = 400) => ({ send, status });
const answered = (send, status = 200) => ({ send, status });
const after = (prepare, request) => ({ ...request, prepare: (person) => must(prepare(person)) });
const manyWords = filing({ description: "a ".repeat(99_000) });

/** Each has `send(person, site)`, the `status` that it must get, and perhaps `prepare(person)`. */
export const costlyRequests = {
  "a summary with 60,000 spaces": refused(filing({ summary: `a${" ".repeat(60_000)}b` })),
  "a summary of 8 MB": refused(filing({ summary: fill("a ", 8e6) })),
  "40,000 digits and a letter as hours": refused(filing({ estimatedHours: `${"1".repeat(40_000)}x` })),
  "a long malformed flag": refused(filing({ flags: [`a${"+(+".repeat(30_000)}`] })),
  "a list of a million bugs": refused(filing({ dependsOn: "1,".repeat(1e6) })),
  "a list of two million people": refused(filing({ cc: "me,".repeat(2e6) })),
  "a list of 1,000 bugs": answered(filing({ related: numbered(1_000, () => 1) }), 201),
  "a field's name with 200,000 accents": refused(filing({ [`a${"\u0301\u0316".repeat(1e5)}`]: 1 })),
  "JSON with 500,000 names": refused(filing(Object.fromEntries(numbered(500_000, (index) => [word(index), 1]))), 413),
  "JSON with 19,000 names": refused(filing(Object.fromEntries(numbered(19_000, (index) => [word(index), 1])))),
  "JSON nested a million deep": refused((person) => person.post("/bugs", "[".repeat(1e6) + "]".repeat(1e6)), 413),
  "a form with 10,000 inputs": refused((person) =>
    person.submit("/bugs/new", [["product", "WEB"], ...numbered(9_999, (index) => [word(index), "a"])]),
  ),
  "a form with 4 MB of text": refused((person) => person.submit("/bugs/1", { comment: fill("<\n", 3.9e6 / 3) })),
  "a description of 199,000 Chinese characters": answered(filing({ description: chinese }), 201),
  "a description of 199,000 accents": answered(filing({ description: `a${fill("\u0301\u0316")}` }), 201),
  "a description of ligatures": answered(filing({ description: fill("\ufdfa") }), 201),
  "a description of identifiers": answered(
    filing({ description: numbered(30_000, (index) => word(index).replace("w", index % 30 ? "W" : " W")).join("") }),
    201,
  ),
  "a description of mentions": answered(
    filing({ description: numbered(28_000, (index) => `@${word(index)}`).join(" ") }),
    201,
  ),
  "suggestions for a long description": answered((person) =>
    person.post("/similar-bugs", { summary: fill("\ufdfa", 1_000), description: chinese }),
  ),
  "a comment of 20 wide tables": viewing([wideTables]),
  "a comment with a 60 kB link used 10,000 times": viewing([referenceLinks]),
  "a comment of deep quotations": viewing([`${">".repeat(90)}a\n${fill("a\n")}`]),
  "a comment of addresses within addresses": viewing([fill("//a.b/,http://")]),
  "a page of 200 comments with wide tables": viewing(numbered(200, () => wideTables.slice(0, 2_900))),
  "a page of the longest ordinary comments": viewing(numbered(4, () => ordinary)),
  "a bug with 200 attachments": {
    status: 200,
    async prepare(person) {
      for (let count = 0; count < 200; count++) await must(person.post("/bugs/1/attachments?filename=a.txt", "a"));
    },
    send: page("/bugs/1"),
  },
  "a bug with 4 MB of addresses": viewing([], { seeAlso: longAddresses }),
  "a list of bugs with 4 MB of addresses each": {
    ...answered(searching("summary:addresses")),
    async prepare(person) {
      for (let count = 0; count < 8; count++)
        await must(filing({ summary: "Addresses", seeAlso: longAddresses })(person));
    },
  },
  "an attachment's page, for a text that is no UTF-8": attaching(
    Buffer.alloc(300_000, 0xe9),
    (id) => `/attachments/${id}`,
  ),
  "an attachment's page, for a patch of empty lines": attaching(Buffer.from(fill("+\n")), (id) => `/attachments/${id}`),
  "a preview of 3 MB in a form": answered((person) =>
    person.submit("/bugs/1", { action: "preview", comment: fill("a ", 3e6) }),
  ),
  "a preview of emphasis": answered((person) => person.submit("/preview", { text: fill("*a* ") })),
  "a phrase of 1,900 words in 99,000": after(
    manyWords,
    answered(searching(`"${"a ".repeat(1_900)}b" OR "${"a ".repeat(50)}"`)),
  ),
  "a phrase of 1,900 words that nearly stands there": after(
    filing({ description: `${"a ".repeat(1_001)}aa `.repeat(98) }),
    answered(searching(`"${"a ".repeat(1_900)}"`)),
  ),
  "a phrase of ligatures that each fold to four words": after(
    filing({ description: "\ufdfa".repeat(199_000) }),
    answered(searching("\ufdfa".repeat(1_300))),
  ),
  "a search for 100 phrases": after(
    manyWords,
    answered(searching(numbered(100, (index) => `-a.${word(index)}`).join(" "))),
  ),
  "a search for 600 words": answered(searching(numbered(600, word).join(" "))),
  "a search for any of 500 words": answered(searching(numbered(500, word).join(" | "))),
  "a search with 280 terms of history": answered(searching("changedby:me ".repeat(280))),
  "a search with 3,999 negations": answered(searching(`${"-".repeat(3_999)}a`)),
  "a search of ligatures": answered(searching(fill("\ufdfa ", 4_000))),
  "a search for 400 different Chinese phrases": answered(
    searching(
      numbered(400, (index) => String.fromCharCode(...numbered(9, (place) => 0x4e00 + 9 * index + place))).join(" "),
    ),
  ),
  "a list page with 1,300 people in its query": answered(page(`/bugs?q=${"@p+".repeat(1_300)}`)),
  "a report with 280 terms of history": answered(page(`/reports/counts?q=${"changedby:me+".repeat(280)}`)),
  "a Bugzilla search with 9,000 properties": answered(
    page(`/rest/bug?product=WEB&include_fields=${numbered(9_000, word).join()}`),
  ),
  "a Bugzilla search with 100,000 spaces": answered(
    page(`/rest/bug?f1=status&o1=anyexact&v1=a${"+".repeat(100_000)}b`),
  ),
  "a download with 110 kB of parameters": refused(
    (person) => person.get(`/attachments/${"1".repeat(110_000)}/content`),
    413,
  ),
  "reading a Bugzilla attachment of 90 MB": attaching(Buffer.alloc(90e6, "a"), (id) => `/rest/bug/attachment/${id}`),
  "a Bugzilla attachment of 90 MB": answered(
    rest(
      "/bug/1/attachment",
      Buffer.from(JSON.stringify({ file_name: "a.bin", content_type: "text/plain", data: "A".repeat(120e6) })),
    ),
    201,
  ),
};

/** Sent many times at once. */
export const floods = {
  "a bug's page": answered(page("/bugs/3")),
  "a list": answered(page("/bugs?q=&limit=1000")),
  filing: answered(filing({}), 201),
  "a comment of 20 wide tables": viewing([wideTables]),
  "a preview of emphasis": costlyRequests["a preview of emphasis"],
  "a page of the longest ordinary comments": viewing(numbered(4, () => ordinary)),
  "a phrase of 1,900 words": costlyRequests["a phrase of 1,900 words that nearly stands there"],
};
