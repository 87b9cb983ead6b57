import { readFileSync } from "node:fs";
import { ops } from "@lacewing/contracts";
import { describe, expect, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { fill, follow, press, startBrowsing, textOf } from "./browsing.ts";

const password = "a long enough password";

describe.each([
  ["as five processes under a sub-path", { processes: true, basePath: "/tracker" }, {}],
  ["without JavaScript", {}, { javaScriptEnabled: false }],
])("%s", (_name, siteOptions, browserOptions) => {
  test("a bug goes from its report to the release notes", { timeout: 240_000 }, async () => {
    const site = await startSite({ admin: false, ...siteOptions });
    const visit = await startBrowsing(site);

    // 1. An administrator sets up, and creates people and a product.
    const admin = await visit(null, browserOptions);
    await admin.goto((await site.operator.client.call(ops.issueSetupLink, {})).url);
    await fill(admin, { Name: "Ada Example", "E-mail address": "ada@example.test", Password: password });
    await press(admin, "Create administrator");
    await follow(admin, "Create a product");
    await fill(admin, { Name: "Web shop", Key: "web" });
    await press(admin, "Create product");
    await follow(admin, "Milestones", admin.locator("main"));
    await fill(admin, { "New value for Milestone": "1.0" });
    await press(admin, "Add");
    for (const [Login, Name, Role, Password] of [
      ["pat", "Pat Example", "Customer", ""],
      ["sam", "Sam Sample", "Developer", password],
      ["mia", "Mia Muster", "Manager", password],
    ]) {
      await follow(admin, "People");
      await follow(admin, "New person");
      await fill(admin, { Name, Login, "E-mail address": `${Login}@example.test`, Password, Role });
      await press(admin, "Create person");
    }

    // 2. A customer accepts the invitation and files a bug. A developer finds, takes and resolves it.
    const toPat = (words) =>
      site.mail.waitFor(({ recipients, text }) => recipients.includes("pat@example.test") && words.test(text));
    const customer = await visit(null, browserOptions);
    await customer.goto(/http\S+invitation\S+/.exec((await toPat(/invitation\?code=/)).text)[0]);
    await fill(customer, { Password: password });
    await press(customer, "Save and sign in");
    await follow(customer, "New bug");
    await fill(customer, {
      Summary: "Checkout forgets the address",
      Description: "Press **Back** and it is gone.",
      Severity: "major",
    });
    await customer.setInputFiles("#file", {
      name: "console.txt",
      mimeType: "text/plain",
      buffer: Buffer.from("TypeError"),
    });
    await press(customer, "File bug");
    expect(await textOf(customer)).toMatch(/Your bug is filed.*WEB-1.*Press Back and it is gone.*console\.txt/);

    const developer = await visit({ login: "sam", password }, browserOptions);
    await developer.fill("#quick-search", "checkout address");
    await developer.press("#quick-search", "Enter");
    await follow(developer, "Checkout forgets the address");
    await press(developer, "Assign to me");
    await fill(developer, { Status: "IN_PROGRESS", Milestone: "1.0", Comment: "Reproduced." });
    await press(developer, "Comment");
    await developer.getByText("Attach a file").click();
    await developer.setInputFiles("#attachments [type=file]", {
      name: "fix.patch",
      mimeType: "text/plain",
      buffer: Buffer.from("+fixed\n"),
    });
    await press(developer, "Attach");
    await fill(developer, { Comment: "The address is kept now." });
    await press(developer, "Resolve");
    expect(await textOf(developer, ".timeline")).toMatch(
      new RegExp(
        [
          "Sam Sample .*Assignee None → Sam Sample",
          "Reproduced. Status UNCONFIRMED → IN_PROGRESS Milestone None → 1.0",
          "Attached fix.patch",
          "The address is kept now. Status IN_PROGRESS → RESOLVED Resolution None → FIXED",
        ].join(".*"),
      ),
    );
    expect(await developer.locator(".timeline time[datetime]").count()).toBe(5);

    // 3. Each change is mailed to the people on the bug, with a link that leads to it, and an admin page shows it.
    for (const words of [/Assignee/, /Reproduced/, /fix\.patch/]) await toPat(words);
    const resolved = await toPat(/The address is kept now/);
    expect(resolved.text).toContain(`${site.url}/bugs/WEB-1`);
    await follow(admin, "Mail");
    expect(await textOf(admin)).toContain(resolved.subject);

    // 4. A manager generates the release notes.
    const manager = await visit({ login: "mia", password }, browserOptions);
    await follow(manager, "Reports");
    await fill(manager, { Milestone: "1.0" });
    const [download] = await Promise.all([
      manager.waitForEvent("download"),
      manager.getByRole("button", { name: "Download" }).click(),
    ]);
    expect(readFileSync(await download.path(), "utf8")).toMatch(/Web shop.*WEB-1.*Checkout forgets the address/s);
    await site.stop();
  });
});
