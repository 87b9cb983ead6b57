import { createHash } from "node:crypto";
import { anyBug, browsers, commonWords, corpusOf, memberOf, PEOPLE, PRODUCTS, pickWith, rareWords } from "./corpus.ts";
import { madeUpText } from "./made-up-text.ts";

const [PASSWORD, SALT, KEY] = ["everyone's password", "salt", "0123456789".repeat(4)];
const sha1 = (text) => createHash("sha1").update(text).digest("hex");
const userId = (person) => 100 + person;
const copy = (table, rows) => `COPY ${table} FROM STDIN;\n${rows.map((row) => `${row.join("\t")}\n`).join("")}\\.\n`;

/** Statements that load the corpus, over Redmine's default data. */
export function* redmineSql(size) {
  const people = `generate_series(0, ${PEOPLE - 1}) n`;
  const roleOf = (name) => `(select id from roles where name = '${name}')`;
  yield `
    insert into settings (name, value) values ('rest_api_enabled', '1');
    insert into users (id, login, hashed_password, salt, firstname, lastname, status, type, language, mail_notification, created_on)
      select 100 + n, 'person' || n, '${sha1(SALT + sha1(PASSWORD))}', '${SALT}', 'Person', n, 1, 'User', 'en', 'only_my_events', now()
      from ${people};
    insert into email_addresses (user_id, address, is_default, notify, created_on, updated_on)
      select 100 + n, 'person' || n || '@example.test', true, true, now(), now() from ${people};
    insert into tokens (user_id, action, value, created_on) values (100, 'api', '${KEY}', now());
    insert into projects (id, name, identifier, is_public, status, lft, rgt, created_on, updated_on)
      select n + 1, 'Product ' || n, 'p' || n, true, 1, 2 * n + 1, 2 * n + 2, now(), now() from generate_series(0, ${PRODUCTS - 1}) n;
    insert into enabled_modules (project_id, name) select id, 'issue_tracking' from projects;
    insert into projects_trackers (project_id, tracker_id) select id, 1 from projects;
    insert into members (user_id, project_id, created_on) select 100 + n, 1 + n % ${PRODUCTS}, now() from ${people};
    insert into members (user_id, project_id, created_on) select 100, id, now() from projects where id > 1;
    insert into member_roles (member_id, role_id)
      select id, case user_id when 100 then ${roleOf("Reporter")} else ${roleOf("Developer")} end from members;
    insert into custom_fields (id, type, name, field_format, is_for_all, is_filter, position, possible_values) values
      (1, 'IssueCustomField', 'build', 'string', true, true, 1, null),
      (2, 'IssueCustomField', 'browser', 'list', true, true, 2, '[${browsers.join(", ")}]'),
      (3, 'IssueCustomField', 'points', 'int', true, true, 3, null);
    insert into custom_fields_trackers (custom_field_id, tracker_id) select id, 1 from custom_fields;\n`;
  for (const bugs of corpusOf(size)) {
    yield copy(
      `issues (id, root_id, lft, rgt, tracker_id, project_id, subject, description, status_id, priority_id,
        author_id, assigned_to_id, is_private, created_on, updated_on)`,
      bugs.map((bug) => [
        ...[bug.id, bug.id, 1, 2, 1, bug.product + 1, bug.summary, bug.texts[0].text, (bug.open ? 1 : 5) + bug.status],
        ...[bug.priority + 1, userId(bug.reporter), userId(bug.assignee), bug.private, bug.at, bug.at],
      ]),
    );
    yield copy(
      "journals (journalized_id, journalized_type, user_id, notes, created_on)",
      bugs.flatMap(({ id, texts, at }) =>
        texts.slice(1).map(({ author, text }) => [id, "Issue", userId(author), text, at]),
      ),
    );
    yield copy(
      "custom_values (customized_type, customized_id, custom_field_id, value)",
      bugs.flatMap(({ id, fields }) => Object.values(fields).map((value, n) => ["Issue", id, n + 1, value])),
    );
  }
  yield `select setval('issues_id_seq', ${size.count}); vacuum analyze; checkpoint;`;
}

async function signIn(url) {
  const cookieOf = ({ headers }) =>
    headers
      .getSetCookie()
      .map((each) => each.split(";")[0])
      .join("; ");
  const form = await fetch(`${url}/login`);
  const [, token] = /name="authenticity_token" value="([^"]+)"/.exec(await form.text());
  const body = new URLSearchParams({ authenticity_token: token, username: "person0", password: PASSWORD });
  const answer = await fetch(`${url}/login`, {
    method: "POST",
    body,
    headers: { cookie: cookieOf(form) },
    redirect: "manual",
  });
  if (answer.status !== 302) throw new Error("Could not sign in to Redmine.");
  return cookieOf(answer);
}

/** What `measure` needs, as a reporter, from whom the private issues are hidden. */
export async function redmineOn(url, { count }) {
  const cookie = await signIn(url);
  const anyProduct = (random) => Math.floor(random() * PRODUCTS);
  const search = (words, least) => (random) => ({
    path: `/search.json?issues=1&limit=50&q=${pickWith(random)(words)}`,
    isRight: (text) => JSON.parse(text).results.length >= least,
  });
  return {
    url,
    /** Kept connections can all stick to one of its two workers, so it is also tried without. */
    headersFor(name) {
      const proof = ["page", "list", "report"].includes(name) ? { cookie } : { "x-redmine-api-key": KEY };
      return [proof, { ...proof, connection: "close" }];
    },
    operations: {
      page(random) {
        const id = anyBug(random, count);
        return {
          path: `/issues/${id}`,
          isRight: (text) => text.includes(`#${id}<`) && text.includes('id="note-4"') && text.includes("/logout"),
        };
      },
      list: (random) => ({
        path: `/projects/p${anyProduct(random)}/issues?set_filter=1&status_id=o&per_page=100`,
        isRight: (text) => text.split('<tr id="issue-').length === 101,
      }),
      "rare-search": search(rareWords, 45),
      "common-search": search(commonWords, 50),
      get(random) {
        const id = anyBug(random, count);
        return { path: `/issues/${id}.json`, isRight: (text) => JSON.parse(text).issue.id === id };
      },
      file(random) {
        const [product, subject] = [anyProduct(random), madeUpText(random, 50)];
        const assignee = userId(memberOf(product, random) || PRODUCTS);
        const issue = {
          project_id: product + 1,
          subject,
          description: madeUpText(random, 400),
          assigned_to_id: assignee,
        };
        return { path: "/issues.json", body: { issue }, isRight: (text) => JSON.parse(text).issue.subject === subject };
      },
      comment: (random) => ({
        ...{ method: "PUT", path: `/issues/${anyBug(random, count)}.json` },
        body: { issue: { notes: madeUpText(random, 400) } },
        isRight: (text) => text === "",
      }),
      report: (random) => ({
        path: `/projects/p${anyProduct(random)}/issues/report/priority`,
        isRight: (text) => text.includes("priority_id") && text.includes("Immediate"),
      }),
    },
  };
}
