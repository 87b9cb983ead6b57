import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { read } from "./read.ts";

const rows = [
  ["Nr", "Projekt", "Thema", "Status", "Angelegt", "Beschreibung", "Kunde"],
  ["7", "Kasse", "Größe fehlt", "Neu", "03.04.2026 14:30", 'Zeile 1;\n"Zeile", 2', "Süd"],
  ["8", "Kasse", "Bon doppelt", "Erledigt", "25.04.2026 09:05", "", ""],
];
const table = (delimiter = ",", all = rows) =>
  all
    .map((row) => row.map((cell) => (/[",;\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter))
    .join("\n");
const codes = ({ notes }, kind) => notes.filter((note) => note.kind === kind).map(({ code }) => code);

test.each([
  ["commas", table()],
  ["semicolons, a mark and CRLF", `\ufeff${table(";").replaceAll("\n", "\r\n")}`],
  ["tabs in UTF-16", iconv.encode(table("\t"), "utf16le", { addBOM: true })],
  ["Windows-1252", iconv.encode(table(";"), "windows-1252")],
  ["Excel's sep line", `sep=;\n${table(";")}`],
  [
    "a title, empty rows, a repeated header and a footer",
    table(",", [
      ["Offene Punkte"],
      [],
      rows[0],
      rows[1],
      ["", "", ""],
      rows[0],
      rows[2],
      ["Summe", "2"],
      ["Stand: heute"],
    ]),
  ],
  ["a NUL in a cell", table().replace("fehlt", "feh\0lt")],
  [
    "a number in full-width digits, and one with an exponent",
    table().replace("7,", "７,").replace("\n8,", "\n8.00E+00,"),
  ],
  ["spaces around its cells", table(", ").replace("fehlt,", "fehlt ,")],
  [
    "thousands of empty columns",
    table(
      ",",
      rows.map((row, index) => [...row, ...Array(5_000).fill(index ? "" : "Extra")]),
    ),
  ],
])("a table with %s gives the same bugs", async (_form, content) => {
  const result = await read(content, { chunk: 1_000 });
  expect(result.bugs).toMatchObject([
    {
      number: 7,
      product: "Kasse",
      summary: "Größe fehlt",
      status: { open: true },
      comments: [{ text: 'Zeile 1;\n"Zeile", 2' }],
      others: new Map([["Kunde", ["Süd"]]]),
      plain: { createdAt: "2026-04-03T14:30:00.000Z" },
    },
    { number: 8, status: { open: false }, comments: [] },
  ]);
  expect(codes(result, "failed")).toEqual([]);
});

test.each([
  ["windows-1251", "#;Тема;Статус\n1;Не печатает чек;Закрыта", "Не печатает чек"],
  ["koi8-r", "#;Тема;Статус\n1;Не печатает чек;Закрыта", "Не печатает чек"],
  ["shift_jis", "#,題名,ステータス\n1,ログインできない,終了", "ログインできない"],
  ["gb18030", "#,主题,状态\n1,无法登录,已关闭", "无法登录"],
  ["windows-1250", "#;Předmět;Stav\n1;Účtenka se netiskne;Uzavřený", "Účtenka se netiskne"],
])("%s is recognised, and said", async (encoding, text, summary) => {
  const result = await read(iconv.encode(text, encoding));
  expect(result.bugs).toMatchObject([{ summary, status: { open: false } }]);
  expect(result.notes).toContainEqual({ kind: "warning", code: "encodingGuessed", encoding });
});

const dated = (dates, options) =>
  read(`ID,Summary,Created\n${dates.map((date, index) => `${index + 1},x,"${date}"`).join("\n")}`, { options });

test.each([
  ["19/Feb/26 7:31 PM", "2026-02-19T19:31"],
  ["02/Mar/26 12:05 AM", "2026-03-02T00:05"],
  ["03/août/26 9:02 AM", "2026-08-03T09:02"],
  ["5. März 2026 10:00 MEZ", "2026-03-05T09:00"],
  ["mar. 7 avr. 2026 10:00", "2026-04-07T10:00"],
  ["March 5, 2026 at 1:00 p.m. PST", "2026-03-05T21:00"],
  ["Mon Mar 02 09:00:00 UTC 2026", "2026-03-02T09:00"],
  ["19/二月/26 7:31 下午", "2026-02-19T19:31"],
  ["2026年2月19日 07:31", "2026-02-19T07:31"],
  ["2026-07-01 12:00 Europe/Berlin", "2026-07-01T10:00"],
  ["46096.5", "2026-03-15T12:00"],
])("the time %s is read", async (text, instant) => {
  expect((await dated([text])).bugs[0].plain.createdAt).toBe(`${instant}:00.000Z`);
});

test("the whole column settles whether the day comes first, or else the option does", async () => {
  const first = async (...args) => (await dated(...args)).bugs[0]?.plain.createdAt.slice(0, 10);
  expect(await first(["03/04/2026", "25/04/2026"])).toBe("2026-04-03");
  expect(await first(["03/04/2026", "04/25/2026"])).toBe("2026-03-04");
  expect(await first(["03/04/2026"], { dateOrder: "mdy" })).toBe("2026-03-04");
  expect(await dated(["03/04/2026"])).toMatchObject({
    bugs: [],
    notes: [{ kind: "failed", code: "ambiguousDates", column: "Created" }],
  });
  expect(codes(await dated(["13/04/2026", "04/25/2026"]), "failed")).toEqual(["mixedDates"]);
  expect(codes(await dated(["03.04.2026"]), "warning")).toContain("dayFirst");
});

test("Jira's keys, repeated columns, comments, links and security levels are read", async () => {
  const { bugs } = await read(
    [
      "Summary,Issue key,Issue id,Reporter,Reporter Id,Labels,Labels,Comment,Comment,Outward issue link (Blocks),Security Level,Custom field (Points)",
      "One,APP-2,900,Pat Example,a1,ui,crash,20/Feb/26 9:00 AM;a1;Here; and there,21/Feb/26 9:00 AM;b2;Done,APP-1,Staff,3.0",
      "Two,APP-1,800,,,,,,,,,",
    ].join("\n"),
  );
  expect(bugs).toMatchObject([
    {
      key: "APP-2",
      number: 900,
      options: { keywords: ["ui", "crash"] },
      links: { blocks: ["APP-1"] },
      groups: ["Staff"],
      others: new Map([["Points", ["3.0"]]]),
    },
    { key: "APP-1", links: { dependsOn: ["APP-2"] } },
  ]);
  expect(bugs[0].comments.map(({ author, text }) => [author.login, text])).toEqual([
    ["Pat Example", "Here; and there"],
    ["b2", "Done"],
  ]);
});

test("MantisBT's private bugs and notes stay private", async () => {
  const notes = '"@ann - 2026-01-05 10:00\nSeen\n\n=-=\n@bob (private) - 2026-01-06 10:00\nThe key is 1234"';
  const { bugs } = await read(
    `Id,Summary,View Status,Resolution,Status,Notes\n0000012,One,private,open,new,${notes}\n0000013,Two,public,fixed,resolved,`,
  );
  expect(bugs).toMatchObject([
    {
      number: 12,
      plain: { private: true },
      options: { resolution: [] },
      comments: [
        { text: "Seen", private: false },
        { author: { login: "bob" }, private: true },
      ],
    },
    { number: 13, plain: { private: false }, status: { open: false } },
  ]);
});

test("no column is dropped: unknown headers can be mapped, and beyond a hundred they share a field", async () => {
  expect((await read("Wat,Wie\nKapot,jan", { name: "a.csv" })).notes).toMatchObject([
    { kind: "failed", code: "noSummaryColumn", values: "Wat, Wie" },
  ]);
  const mapped = await read("Wat,Wie\nKapot,jan", { options: { columns: ["wat=summary", "Wie=reporter"] } });
  expect(mapped.bugs).toMatchObject([{ summary: "Kapot", reporter: { login: "jan" } }]);
  const many = Array.from({ length: 2_000 }, (_, index) => `c${index}`);
  const [{ others, comments }] = (
    await read(`ID,Summary,Description,${many}\n1,x,${"long ".repeat(100_000)},${many}`, { chunk: 65_536 })
  ).bugs;
  expect([others.size, others.get("Other columns")[0].split("\n").at(-1), comments[0].text.length]).toEqual([
    101,
    "c1999: c1999",
    499_999,
  ]);
});

test("a row that is broken is named by its line", async () => {
  const wide = await read("ID,Summary\n1,Fine\n2,One, two");
  expect([wide.bugs.length, wide.notes.at(-1)]).toEqual([1, { kind: "failed", code: "rowTooWide", line: 3 }]);
  expect((await read('ID,Summary\n1,Fine\n2,"Never ends\n3,x')).notes.at(-1)).toMatchObject({
    kind: "failed",
    code: "brokenCsv",
  });
});

test.each([
  ["windows-1251", "Не сохраняется адрес доставки после оплаты"],
  ["shift_jis", "ログインするとエラーが表示されます"],
  ["gb18030", "登录以后页面显示错误，不能保存我们的数据"],
  ["euc-kr", "로그인 후에 오류가 표시되고 저장이 되지 않습니다"],
])("text in %s under English headers is recognised by its letters", async (encoding, summary) => {
  const { bugs, notes } = await read(iconv.encode(`ID,Summary\n1,${summary}\n`, encoding));
  expect(bugs).toMatchObject([{ summary }]);
  expect(notes).toContainEqual(expect.objectContaining({ code: "encodingGuessed" }));
});
