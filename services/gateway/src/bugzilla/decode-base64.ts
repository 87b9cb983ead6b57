const SLICE_CHARACTERS = 2 ** 18;

/** In slices, since decoding a whole attachment at once would hold up other requests. Line breaks are passed over. */
export function* decodeBase64(text: string): Generator<Buffer> {
  let rest = "";
  for (let start = 0; start < text.length; start += SLICE_CHARACTERS) {
    const digits = rest + text.slice(start, start + SLICE_CHARACTERS).replace(/[^\w+/=-]+/g, "");
    const whole = digits.length - (digits.length % 4);
    rest = digits.slice(whole);
    yield Buffer.from(digits.slice(0, whole), "base64");
  }
  yield Buffer.from(rest, "base64");
}
