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
