/** A `<bug>` as Bugzilla writes it. `more` is further XML inside it. */
export function bugXml(
  id,
  {
    product = "Mailer",
    summary = `Trouble ${id}`,
    status = "NEW",
    resolution = "",
    created = "2009-03-01 10:00:00 +0100",
    more = "",
  } = {},
) {
  return `<bug>
    <bug_id>${id}</bug_id><creation_ts>${created}</creation_ts><delta_ts>2010-01-01 00:00:00 +0000</delta_ts>
    <short_desc>${summary}</short_desc><product>${product}</product><component>Folders</component>
    <bug_status>${status}</bug_status><resolution>${resolution}</resolution>
    <reporter name="Renée Exemple">info</reporter>
    ${more}
  </bug>\n`;
}

export function commentXml(text, { who = '<who name="Sam Sample">info</who>', secret = false, more = "" } = {}) {
  const when = "<bug_when>2009-03-02 08:30:15 PST</bug_when>";
  return `<long_desc isprivate="${Number(secret)}">${who}${when}${more}<thetext>${text}</thetext></long_desc>`;
}

export function attachmentXml(id, content, { secret = false } = {}) {
  const data = content ? `<data encoding="base64">${content.toString("base64").replace(/.{76}/g, "$&\n")}</data>` : "";
  return `<attachment isobsolete="0" ispatch="0" isprivate="${Number(secret)}">
    <attachid>${id}</attachid><date>2009-03-02 09:00 +0000</date><desc>Log ${id}</desc><filename>log-${id}.bin</filename>
    <type>application/octet-stream</type><size>${content?.length ?? 4096}</size><attacher>pat@example.test</attacher>${data}
  </attachment>`;
}

export function exportXml(
  bugs,
  { site = "https://old.example.test/", head = '<?xml version="1.0" encoding="UTF-8"?>' } = {},
) {
  return `${head}\n<bugzilla version="5.0" urlbase="${site}">\n${bugs.join("")}</bugzilla>\n`;
}
