/** For another program that fetches or builds ours. Its own limits notice a dead connection sooner. */
export const TOOL_TIMEOUT_MS = 3_600_000;

export interface CondaPackage {
  name: string;
  version: string;
}

/** A server's program, and the ways to get it. */
export interface Program {
  title: string;
  /** The executable's name, on PATH and inside every archive. */
  command: string;
  /** Whether a copy that is already there will do. */
  accepts(version: string): boolean;
  /** conda-forge's build, where it has one. */
  conda?: CondaPackage;
  /** A wheel that holds the program for Linux x64. */
  pinned: { version: string; requirement: string; platform: string; sha256: string };
  vendor: {
    version: string;
    /** The addresses of a gzipped tar archive, and of the file in which its SHA-256 is published. */
    locate(env: NodeJS.ProcessEnv): Promise<{ archive: string; sums: string }>;
  };
  /** The setting that names a server of the site's own. */
  urlVariable: string;
}

export interface ObtainOptions {
  env: NodeJS.ProcessEnv;
  report(line: string): void;
  signal: AbortSignal;
}

export interface Obtained {
  binary: string;
  version: string;
}
