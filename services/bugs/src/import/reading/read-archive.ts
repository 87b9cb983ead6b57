import type { Readable } from "node:stream";
import { invalid } from "@lacewing/contracts";
import { extract } from "tar-stream";

export interface ArchivedFile {
  name: string;
  bytes: AsyncIterable<Buffer>;
}

/** The files of a tar archive, in turn. What a reader leaves of one is passed over. */
export async function* readArchive(body: Readable): AsyncIterable<ArchivedFile> {
  const archive = extract();
  body.once("error", (error) => archive.destroy(error));
  body.pipe(archive);
  const broken = (): never => {
    throw invalid("notAnArchive");
  };

  const entries = archive[Symbol.asyncIterator]();
  for (let entry = await entries.next().catch(broken); !entry.done; entry = await entries.next().catch(broken)) {
    const chunks = entry.value[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
    // It has no `return`, so that a reader who stops early does not close the archive.
    const next = (): Promise<IteratorResult<Buffer>> => chunks.next().catch(broken);
    const { name, type } = entry.value.header;
    if (type === "file") yield { name, bytes: { [Symbol.asyncIterator]: () => ({ next }) } };
    while (!(await next()).done);
  }
}
