import { Readable } from "node:stream";
import { ops } from "@lacewing/contracts";
import { createTransport } from "nodemailer";
import { beforeAll, expect, test } from "vitest";
import { describeWith } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { startImap } from "./imap-server.ts";

const env = { LACEWING_MAIL_IN_ADDRESS: "bugs@example.test", LACEWING_MAIL_IN_SERVER: "mx.example.test" };
const verified = { "Authentication-Results": "mx.example.test; dkim=pass header.d=example.test" };
const composer = createTransport({ streamTransport: true, buffer: true, newline: "windows" });
const compose = async (mail) =>
  (
    await composer.sendMail({
      from: "Pat <pat@example.test>",
      to: "bugs+web@example.test",
      subject: "By mail",
      text: "Hello",
      ...mail,
    })
  ).message;

describeWith(["dovecot"], "mail in", () => {
  let site, admin, customer, developer, file, imap;

  beforeAll(async () => {
    imap = await startImap();
    const services = ["auth", "bugs", "notifications", "gateway"];
    ({ site, admin, customer, developer, file } = await startTracker({
      services,
      env: { ...env, LACEWING_IMAP_URL: imap.url, LACEWING_IMAP_SECONDS: "0.3" },
    }));
  });

  const take = async (mail) =>
    site.operator.client.upload(ops.receiveMail, {}, Readable.from([await compose(mail)]), site.operator.token);
  const commentsOn = async (key) => (await ok(admin.get(`/bugs/${key}/comments`))).items;
  async function replyAddressFor(person, key, comment) {
    await ok(admin.post(`/bugs/${key}/comments`, comment));
    const mail = await site.mail.waitFor(
      ({ recipients, text }) => recipients.includes(person.email) && text.includes(comment.text),
    );
    return mail.replyTo.value[0].address;
  }

  test("a mail in the mailbox files a bug with its attachments, once however often it comes", async () => {
    const attachments = [{ filename: "Größe.bin", content: Buffer.from([0, 255, 10, 13]) }];
    const message = await compose({
      subject: "Die Größe stimmt nicht",
      text: "> Kept\n\nin a description",
      headers: verified,
      attachments,
    });
    await imap.deliver(message);
    await imap.deliver(message);
    await expect.poll(() => imap.count({ seen: true })).toBe(2);

    const { items } = await ok(admin.get("/bugs"));
    expect(items).toMatchObject([{ summary: "Die Größe stimmt nicht", reporter: "pat", attachmentCount: 1 }]);
    expect((await ok(admin.get("/bugs/1"))).description).toBe("> Kept\n\nin a description");
    expect((await admin.get("/attachments/1/content")).bytes).toEqual(attachments[0].content);
    expect((await admin.page("/admin/mail/incoming")).body).toContain("WEB-1");
  });

  test("a reply becomes a comment without its quotation, and a private one for a private comment", async () => {
    const { key } = await file(customer, { cc: ["sam"] });
    const address = await replyAddressFor(customer, key, { text: "Which browser?" });
    const text = "Firefox.\n\nOn Mon, 2 Mar 2026 at 10:00, Lacewing <\nbugs@example.test> wrote:\n\n> Which browser?\n";
    await imap.deliver(await compose({ to: address.toUpperCase(), text }));
    await expect
      .poll(async () => (await commentsOn(key)).at(-1))
      .toMatchObject({ author: "pat", text: "Firefox.", private: false });

    const inside = await replyAddressFor(developer, key, { text: "Between us", private: true });
    await take({
      from: developer.email,
      to: inside,
      text: undefined,
      html: "<p>Agreed</p><blockquote>Between us</blockquote>",
    });
    expect((await commentsOn(key)).at(-1)).toMatchObject({ author: "sam", text: "Agreed", private: true });
  });

  test("a reply's address works only unchanged, and only for the person whom it was made for", async () => {
    const { key } = await file(customer);
    const address = await replyAddressFor(customer, key, { text: "Still there?" });
    expect((await take({ to: address, from: developer.email })).problem.code).toBe("mailOtherSender");
    expect((await take({ to: address.replace(/\+r\w+/, "+r1") })).problem.code).toBe("mailBadToken");
    expect(await commentsOn(key)).toHaveLength(1);
  });

  test("a new bug needs a known sender whom the receiving server verified", async () => {
    const before = (await ok(admin.get("/bugs"))).total;
    const said = (...values) => ({ headers: { "Authentication-Results": values } });
    for (const [mail, code] of [
      [{}, "mailUnverified"],
      [said("mx.example.test; dkim=fail header.d=example.test", verified["Authentication-Results"]), "mailUnverified"],
      [said("elsewhere.test; dkim=pass header.d=example.test"), "mailUnverified"],
      [
        said("mx.example.test; spf=pass (; dkim=pass header.d=example.test ) smtp.mailfrom=elsewhere.test"),
        "mailUnverified",
      ],
      [{ headers: verified, from: "nobody@example.test" }, "mailUnknownSender"],
      [{ headers: verified, to: "bugs+nothing@example.test" }, "mailNoAddress"],
      [{ headers: { ...verified, "Auto-Submitted": "auto-replied" } }, "mailAutomatic"],
    ]) {
      expect((await take(mail)).problem?.code).toBe(code);
    }
    expect((await ok(admin.get("/bugs"))).total).toBe(before);
  });

  test("the usual rules apply, and the sender is told", async () => {
    await imap.deliver(await compose({ from: "gus@example.test", subject: "From a guest", headers: verified }));
    const answer = await site.mail.waitFor(({ subject }) => subject === "Not accepted: From a guest");
    expect([answer.recipients, answer.text]).toEqual([["gus@example.test"], expect.stringMatching(/guest.*read/is)]);
    await expect.poll(() => imap.count({ flagged: true })).toBe(1);
  });

  test("someone who may change settings but not edit people sees no sender's address", async () => {
    await ok(admin.post("/groups", { name: "postmasters", rights: ["settings"] }));
    const postmaster = await site.person("postmaster");
    await ok(admin.put("/groups/postmasters/members/postmaster"));
    await take({ from: "stranger@elsewhere.test", headers: verified });
    const listedFor = async (person) => JSON.stringify(await ok(person.get("/incoming-mail")));
    expect(await listedFor(admin)).toContain("stranger@elsewhere.test");
    expect(await listedFor(postmaster)).toContain("stranger");
    expect(await listedFor(postmaster)).not.toMatch(/\w@/);
  });

  test("a mail that cannot be read is refused for good", async () => {
    expect(await take({ subject: "long ".repeat(300_000) })).toMatchObject({
      outcome: "refused",
      problem: { code: "mailUnreadable" },
    });
  });

  test("the command takes a piped mail to a product's own address, and tells the mail server how it went", async () => {
    await ok(admin.put("/products/WEB/mail-address", { address: "Support@example.test" }));
    const pipe = async (mail) =>
      site.cli(["mail-in"], { input: await compose({ to: "support@example.test", ...mail }) });
    expect(await pipe({ headers: verified })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Filed: WEB-\d+/),
    });
    expect(await pipe({})).toMatchObject({ code: 77, stderr: expect.stringContaining("did not verify") });
    await site.stopService("bugs");
    expect((await pipe({ headers: verified })).code).toBe(75);
  });
});
