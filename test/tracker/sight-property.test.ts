// Whatever one person does alone, through any operation, they see nothing private that they could not see before.
// Inputs are drawn from each operation's own declaration, so a new operation or input is tried without being listed.
import { allOperations, serviceNames } from "@lacewing/contracts";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { ok, startTracker } from "./tracker.ts";

const SEED = 15;
const STEPS = 300;
const PASSWORD = "the password of a puppet";

/** `home` is the product where the secrets are, and `other` one that the person may have more to say in. */
const standings = {
  "a customer who is a developer elsewhere": ({ other }) => ({ productRoles: { [other]: "developer" } }),
  "a customer who is a manager elsewhere": ({ other }) => ({ productRoles: { [other]: "manager" } }),
  "a customer who edits components": ({ home }) => ({ componentProducts: [home] }),
  "a manager who edits components": ({ home }) => ({ role: "manager", componentProducts: [home] }),
  "a customer who changes settings": () => ({ rights: ["settings", "keywords"] }),
  "a customer who edits people and groups": () => ({ rights: ["people", "groups"] }),
};

/** The operations that touch most are drawn more often. */
const weights = { updateBug: 12, updateOption: 12, updateField: 8, updateProduct: 3, updateUser: 3, updateGroup: 3 };
/** Inputs that decide who sees something. */
const TELLING = /^(products?|private|groups|visibility|cc|assignee|default\w+|role|productRoles|rights|administrator)$/;
/** It would only end the walk. */
const LEFT_OUT = ["signOut"];

let site, admin;
beforeAll(async () => {
  ({ site, admin } = await startTracker({ services: serviceNames }));
});

/** Every private thing holds a word of its own that starts with `secret`. */
async function furnish(suffix, standingIn) {
  const [home, other, hidden] = ["H", "O", "X"].map((letter) => letter + suffix);
  const [group, own, field, login] = ["insiders", "own", "field", "person"].map((name) => name + suffix);
  const insider = await site.person(`insider${suffix}`, "manager");
  const person = await site.person(login, "customer");
  await ok(admin.post("/groups", { name: group }));
  await ok(admin.put(`/groups/${group}/members/${insider.login}`));
  for (const key of [home, other]) await ok(admin.post("/products", { key, name: key }));
  await ok(admin.post("/products", { key: hidden, name: hidden, groups: [group] }));
  await ok(admin.post("/groups", { name: own, ...standingIn({ home, other }) }));
  await ok(admin.put(`/groups/${own}/members/${login}`));
  await ok(admin.post("/fields", { name: field, type: "text", products: [hidden] }));

  const file = async (by, given) => (await ok(by.post("/bugs", { product: home, summary: "Open", ...given }))).id;
  const mine = await file(person, {});
  const moved = await file(insider, { product: hidden, [field]: "secretFormerValue", cc: [login] });
  await ok(insider.patch(`/bugs/${moved}`, { [field]: "secretValue" }));
  await ok(insider.patch(`/bugs/${moved}`, { product: home }));
  const bugs = [
    mine,
    moved,
    await file(insider, { summary: "secretPrivateBug", private: true, blocks: [mine] }),
    await file(insider, { summary: "secretGroupBug", groups: [group], related: [mine] }),
    await file(insider, { summary: "secretProductBug", product: hidden, cc: [login] }),
  ];
  const comment = await ok(insider.post(`/bugs/${mine}/comments`, { text: "secretVersion", private: true }));
  await ok(insider.patch(`/bugs/${mine}/comments/${comment.id}`, { text: "secretComment" }));
  const attachment = await ok(
    insider.post(`/bugs/${mine}/attachments?filename=secretFile&private=true`, "secretContent"),
  );
  const component = (await ok(admin.get(`/products/${home}`))).components[0].id;
  return { home, other, hidden, group, own, field, person, insider, bugs, comment, attachment, component };
}

/** What each input can be, by `operation.input` or by its name alone. */
function valuesIn({ home, other, hidden, group, own, field, person, insider, bugs, comment, attachment, component }) {
  const me = person.login;
  const puppet = `puppet-of-${me}`;
  const yesOrNo = [true, false];
  return {
    ...{ bug: [bugs[0], bugs[0], ...bugs], bugs: [bugs], comment: [comment.id], attachment: [attachment.id] },
    ...{ product: [home, other, hidden], products: [[home], [home, hidden], null, []] },
    ...{ user: [me, puppet, insider.login], person: [insider.login], login: [puppet], password: [PASSWORD] },
    ...{ email: [`${puppet}@example.test`], name: [`New for ${me}`, group], key: [`N${home}`] },
    ...{ group: [own, group], groups: [[], [own], [group]], visibility: ["anyone", "signedIn", "groups"] },
    ...{ role: ["customer", "developer", "manager"], rights: [["settings"], ["people", "groups"]] },
    ...{ productRoles: [{ [home]: "developer" }, { [hidden]: "manager" }], componentProducts: [[home]] },
    ...{ field: ["component"], "updateField.field": [field], value: [component], into: ["General"], type: ["text"] },
    ...{ defaultAssignee: [me], defaultQaContact: [me], defaultCc: [[me]], assignee: [me], qaContact: [me] },
    ...{ cc: [{ add: [me] }], flags: [[`review?(${me})`]], duplicateOf: bugs, dependsOn: [bugs.slice(2), []] },
    ...{ edit: [{ product: other }, { cc: { add: [me] } }, { private: false }, { groups: [] }] },
    ...{ private: yesOrNo, administrator: yesOrNo, isDefault: yesOrNo, obsolete: yesOrNo, state: ["watching"] },
    ...{ q: ["", "is:private"], text: ["Words"], summary: ["Words"], filename: ["a.txt"], component: ["General"] },
  };
}

const writingOperations = allOperations.filter(
  ({ name, http }) => http && http.method !== "GET" && !LEFT_OUT.includes(name),
);

/** An operation's inputs, and what each can be. */
function inputsOf(op, values) {
  const properties = Object.keys(op.input.shape ?? {});
  const needed = properties.filter((each) => !op.input.shape[each].isOptional());
  return {
    needed,
    optional: properties.filter((each) => !needed.includes(each) && values[each]),
    valuesOf: (property) => values[`${op.name}.${property}`] ?? values[property] ?? ["1"],
  };
}

/** Each value of each telling input by itself, so that no single step to a secret depends on luck. */
function singleSteps(values) {
  return writingOperations
    .filter(({ access }) => access !== "administrator")
    .flatMap((op) => {
      const { needed, optional, valuesOf } = inputsOf(op, values);
      const usual = Object.fromEntries(needed.map((each) => [each, valuesOf(each)[0]]));
      return optional
        .filter((each) => TELLING.test(each))
        .flatMap((each) => valuesOf(each).map((value) => ({ op, input: { ...usual, [each]: value } })));
    });
}

function randomSteps(values) {
  const steps = writingOperations.map((op) => {
    const { needed, optional, valuesOf } = inputsOf(op, values);
    const chosen = fc.subarray(optional, {
      minLength: Math.min(1, optional.length),
      maxLength: Math.min(2, optional.length),
    });
    const inputs = chosen.chain((some) =>
      fc.record(Object.fromEntries([...needed, ...some].map((each) => [each, fc.constantFrom(...valuesOf(each))]))),
    );
    const weight = op.access === "administrator" ? 1 : 3 * (weights[op.name] ?? 1);
    return { weight, arbitrary: inputs.map((input) => ({ op, input })) };
  });
  return fc.sample(fc.oneof(...steps), { seed: SEED, numRuns: STEPS, unbiased: true });
}

function perform(person, { op, input }) {
  const rest = { ...input };
  const path = op.http.path.replace(/\{(\w+)\}/g, (_, name) => {
    delete rest[name];
    return encodeURIComponent(input[name]);
  });
  const send = person[op.http.method.toLowerCase()];
  return op.stream === "upload" ? send(`${path}?${new URLSearchParams(rest)}`, "Bytes") : send(path, rest);
}

async function sightOf(person, { bugs, comment, attachment }) {
  const paths = [
    ...bugs.map((bug) => `/bugs/${bug}/whole`),
    `/bugs/${bugs[0]}/comments/${comment.id}/versions`,
    `/attachments/${attachment.id}/content`,
  ];
  const answers = await Promise.all(paths.map((path) => person.get(path)));
  return [...new Set(answers.flatMap(({ bytes }) => String(bytes).match(/secret[A-Z]\w+/g) ?? []))];
}

/** Someone else files what the person is not meant to see, wherever the person's changes now send it. */
async function seesNextBug(person, { home, group, insider, component }) {
  const { name } = await ok(admin.get(`/fields/component/values/${component}`));
  const { status, body } = await insider.post("/bugs", {
    product: home,
    component: name,
    summary: "Next",
    groups: [group],
  });
  return status === 201 && (await person.get(`/bugs/${body.id}`)).status === 200;
}

test.each(Object.keys(standings).map((title, index) => [title, index]))(
  "%s sees nothing new, whatever they do",
  async (title, index) => {
    const world = await furnish(String(index), standings[title]);
    // A key outlives a change of password, which ends sessions.
    const person = site.api((await ok(world.person.post("/keys", { name: "walk" }))).key);
    const before = await sightOf(person, world);
    const all = await sightOf(world.insider, world);
    expect(all).toHaveLength(9);
    expect(all.length - before.length).toBeGreaterThanOrEqual(4);

    const done = [];
    for (const step of [...singleSteps(valuesIn(world)), ...randomSteps(valuesIn(world))]) {
      const { status, body } = await perform(person, step);
      const said = `${step.op.name} ${JSON.stringify(step.input)}`;
      expect(status, `${said}: ${JSON.stringify(body)}`).toBeLessThan(500);
      const inAnswer = JSON.stringify(body).match(/secret[A-Z]\w+/g) ?? [];
      if (status < 300) done.push(said);
      const seen = status < 300 ? [...inAnswer, ...(await sightOf(person, world))] : inAnswer;
      expect(
        seen.filter((word) => !before.includes(word)),
        done.join("\n"),
      ).toEqual([]);
      if (status < 300 && step.op.name.endsWith("Option")) {
        expect(await seesNextBug(person, world), done.join("\n")).toBe(false);
      }
    }
    expect(done.length).toBeGreaterThan(20);

    const puppet = await site.api().post("/sessions", { login: `puppet-of-${world.person.login}`, password: PASSWORD });
    const seenByPuppet = puppet.status < 300 ? await sightOf(site.api(puppet.body.token), world) : [];
    expect(seenByPuppet.filter((word) => !before.includes(word))).toEqual([]);
  },
  180_000,
);
