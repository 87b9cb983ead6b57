export interface PersonChip {
  login: string;
  name: string;
  initials: string;
  /** One of eight colours, always the same for a login. */
  hue: number;
}

export function personChip({ login, name }: { login: string; name: string }): PersonChip {
  const words = name.match(/[\p{L}\p{N}]+/gu) ?? ["?"];
  const initials = [words[0], words.length > 1 ? words.at(-1) : ""].map((word) => [...(word ?? "")][0] ?? "");
  let hash = 0;
  for (let index = 0; index < login.length; index++) hash = (hash * 31 + login.charCodeAt(index)) % 8_191;
  return { login, name, initials: initials.join("").toUpperCase(), hue: hash % 8 };
}
