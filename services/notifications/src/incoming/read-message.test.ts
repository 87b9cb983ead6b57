import fc from "fast-check";
import { expect, test } from "vitest";
import { keepCollectingGarbage } from "../../../../test/harness/collect-garbage.ts";
import { readMessage } from "./read-message.ts";
import { isVerified } from "./sender-check.ts";

const htmlMail = (html) => Buffer.from(`From: pat@example.test\r\nContent-Type: text/html\r\n\r\n${html}`);
const htmlIn = ({ files }) => files.map(({ filename, content }) => [filename, content.length]);

test("HTML becomes text", async () => {
  expect(await readMessage(htmlMail("<p>It <b>fails</b></p>"))).toMatchObject({ text: "It fails", files: [] });
});

test("HTML that cannot become text is kept as a file", async () => {
  const html = `${"<div>".repeat(5_000)}It fails`;
  expect(htmlIn(await readMessage(htmlMail(html)))).toEqual([["message.html", html.length]]);
});

test("so is HTML that is past its budget, and the next mail is read as usual", async () => {
  keepCollectingGarbage(500);
  const html = `${"<blockquote>".repeat(200)}${"a<br>".repeat(400_000)}`;
  const message = await readMessage(htmlMail(html), { withText: 1, plain: 50 });
  expect([message.from, message.text ?? "", htmlIn(message)]).toEqual([
    "pat@example.test",
    "",
    [["message.html", html.length]],
  ]);
  expect((await readMessage(htmlMail("Next"))).text).toBe("Next");
});

test("a mail that is past the parser's limits is not read, and recipients are counted only so far", async () => {
  expect(await readMessage(Buffer.from(`Subject: ${"a".repeat(2_000_000)}\r\n\r\nHello`))).toBeUndefined();
  const to = Array.from({ length: 3_000 }, (_, index) => `p${index}@example.test`).join(",\r\n ");
  const { recipients } = await readMessage(Buffer.from(`To: ${to}\r\nDelivered-To: bugs@example.test\r\n\r\nHello`));
  expect([recipients.length, recipients.at(-1)]).toEqual([1_001, "bugs@example.test"]);
});

test("whatever a mail's headers hold, it is read, and only its server's pass verifies it", async () => {
  const names = ["From", "To", "Cc", "Subject", "Message-ID", "Date", "Content-Type", "Authentication-Results"];
  const pieces = [
    ...["a@b.test", "<", ">", "(", ")", '"', "\\", ",", ";", ":", "=", " ", "\r\n ", "=?utf-8?q?", "=?x?b?", "?=", "é"],
    ...["text/html", "multipart/mixed; boundary=a", "message/rfc822", "; charset=", "mx.test", "dkim=fail", "\0"],
  ];
  const value = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 8 });
  const headers = fc.array(fc.tuple(fc.constantFrom(...names), value), { maxLength: 8 });
  const reads = async (lines, body) => {
    const head = lines.map(([name, text]) => `${name}: ${text}\r\n`).join("");
    const message = await readMessage(Buffer.from(`${head}\r\n--a\r\n${head}\r\n${body}`));
    expect(message).toMatchObject({ from: expect.any(String), subject: expect.any(String), text: expect.any(String) });
    expect(isVerified(message.authenticationResults, "mx.test", message.from)).toBe(false);
  };
  await fc.assert(fc.asyncProperty(headers, value, reads), { seed: 15, numRuns: 500 });
});
