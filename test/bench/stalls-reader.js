// Reads a bug's page again and again from "start" to "stop", and then answers with its longest wait in milliseconds.
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, workerData } from "node:worker_threads";

const { url, token } = workerData;
let isReading = false;

async function read() {
  let longest = 0;
  while (isReading) {
    const beganAt = performance.now();
    const answer = await fetch(`${url}/bugs/2`, { headers: { authorization: `Bearer ${token}` } });
    await answer.text();
    if (answer.status !== 200) throw new Error(`The other person got a ${answer.status}.`);
    longest = Math.max(longest, performance.now() - beganAt);
    await sleep(10);
  }
  parentPort.postMessage(longest);
}

parentPort.on("message", (message) => {
  isReading = message === "start";
  if (!isReading) return;
  parentPort.postMessage("started");
  void read();
});
