import fc from "fast-check";
import { expect, test } from "vitest";
import { holdsPhrase, indexKeys, searchKeys } from "./split-words.ts";

const finds = (words, text) => searchKeys(words).every((key) => indexKeys(text).has(key)) && holdsPhrase(text, words);

test.each([
  ["SupportTicket", "in Customer_SupportTicketRaise()"],
  ["supportticket", "Customer_SupportTicketRaise"],
  ["CUSTOMER_SUPPORT", "Customer_SupportTicketRaise"],
  ["support ticket", "Customer_SupportTicketRaise"],
  ["http", "XMLHttpRequest"],
  ["urls", "parseURLs"],
  ["404", "error404"],
  ["ui.table", "qx.ui.table.Model"],
  ["entwurfe", "ENTWÜRFE"],
  ["café", "cafe\u0301"],
  ["strasse", "Straße"],
  ["lodz", "Łódź"],
  ["ошибка", "Ошибка входа"],
  ["登录", "用户登录失败"],
  ["录", "用户登录失败"],
  ["ログイン", "管理者がﾛｸﾞｲﾝできない"],
  ["excel", "导出Excel失败"],
  ["abc", "ＡＢＣ"],
  ["🔥", "on 🔥"],
])("%s finds %s", (words, text) => expect(finds(words, text)).toBe(true));

test.each([
  ["SupportTicket", "support for a ticket"],
  ["port", "SupportTicket"],
  ["save cannot", "cannot save"],
  ["登录失败", "登录成功，记录失败"],
  ["バグ", "ハグ"],
])("%s does not find %s", (words, text) => expect(finds(words, text)).toBe(false));

test("a hash is one key, not dozens", () => {
  expect([...indexKeys("9fceb02d0ae598e95dc970b74767f19372d61af8")]).toHaveLength(1);
});

test("a phrase is found exactly where its words are runs of the text's parts, one after another", () => {
  function beginsWith(parts, [word, ...rest]) {
    if (word === undefined) return true;
    return parts.some(
      (_, last) => parts.slice(0, last + 1).join("") === word && beginsWith(parts.slice(last + 1), rest),
    );
  }
  const words = (maxLength) => fc.array(fc.constantFrom("a", "b", "aa", "ab", "aab"), { minLength: 1, maxLength });
  fc.assert(
    fc.property(words(12), words(4), (text, phrase) => {
      const expected = text.some((_, start) => beginsWith(text.slice(start), phrase));
      expect(holdsPhrase(text.join(" "), phrase.join(" "))).toBe(expected);
    }),
    { seed: 7, numRuns: 3_000 },
  );
});

test("a long phrase is told from its near misses in a text that repeats itself", () => {
  const phrase = `${"a ".repeat(1_899)}a`;
  expect(holdsPhrase(`${"a ".repeat(1_001)}aa `.repeat(98), phrase)).toBe(false);
  expect(holdsPhrase("a ".repeat(99_000), `${phrase} b`)).toBe(false);
  expect(holdsPhrase(`${"a ".repeat(99_000)}b`, `${phrase} b`)).toBe(true);
});

test("a pile of marks on one letter counts by its first thirty", () => {
  const marks = "\u05b1\u05b0";
  expect(indexKeys(`א${marks.repeat(5_000)} after`)).toEqual(indexKeys(`א${marks.repeat(15)} after`));
});
