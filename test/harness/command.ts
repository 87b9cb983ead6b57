import { spawn } from "node:child_process";
import { join } from "node:path";
import { product } from "@lacewing/service/boot";
import { endWithFile } from "./leftovers.ts";

// A group of its own would otherwise shield a command from the Ctrl-C that ends a test run.
const running = new Set();
process.once("exit", () => {
  for (const child of running) child.kill("SIGTERM");
});

// Node 20 spends a quarter of a start on optimising the code that loads modules. With this it waits for hotter code.
const node = [process.execPath, ...(process.version.startsWith("v20.") ? ["--interrupt-budget=2000000"] : [])];

/**
 * Starts the built `lacewing` command, in a process group of its own as a shell would.
 * `program` puts another command line, such as npm's, in its place.
 */
export function launchCommand(args, { env = {}, cwd = product.root, program, input } = {}) {
  const [file, ...first] = program ?? [...node, join(product.root, "deploy/cli/bin/lacewing.js")];
  // The command reaches only loopback here, and reading extra authorities adds a tenth to its start. npm needs them.
  const inherited = program ? process.env : { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(file, [...first, ...args], {
    cwd,
    env: { ...inherited, ...env },
    detached: true,
    stdio: [input ? "pipe" : "ignore", "pipe", "pipe"],
  });
  child.stdin?.on("error", () => {}).end(input);
  const printed = { stdout: "", stderr: "", output: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      printed[name] += text;
      printed.output += text;
    });
  }

  const ended = new Promise((resolve, reject) => {
    child.once("error", reject);
    child.once("close", (code, signal) => resolve({ code, signal, ...printed }));
  });
  running.add(child);
  child.once("close", () => running.delete(child));

  /** The match, once the command has printed it. Rejects with all that it printed if it ends first. */
  function waitFor(pattern) {
    return new Promise((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(printed.output);
        if (match) resolve(match);
      };
      child.stdout.on("data", look);
      child.stderr.on("data", look);
      ended.then(() => reject(new Error(`The command ended without printing ${pattern}:\n${printed.output}`)), reject);
      look();
    });
  }

  const stop = endWithFile(() => {
    child.kill("SIGTERM");
    return ended;
  });
  return { pid: child.pid, child, printed, ended, waitFor, stop };
}

/** Runs the built command to its end, and gives `{ code, stdout, stderr, output }`. */
export function runCommand(args, options) {
  return launchCommand(args, options).ended;
}
