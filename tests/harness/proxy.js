// Stands between the nodes and PostgreSQL, and breaks the link on request.
import { once } from "node:events";
import net from "node:net";
import { freePort } from "./processes.js";

/** ReadyForQuery, outside any transaction. */
const COMMITTED = Buffer.from("Z\0\0\0\x05I");

export async function startProxy(databaseUrl) {
  const url = new URL(databaseUrl), target = Number(url.port), sockets = new Set();
  const proxy = {
    /** Nothing passes, and nothing is refused. */
    silent: false,
    /** The next statement that holds this text is committed, but the answer that says so is lost. */
    loseAnswerTo: null,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    close: () => (server.close(), proxy.cut()),
    reopen: () => once(server.listen(url.port, "127.0.0.1"), "listening"),
  };
  const server = net.createServer({ noDelay: true }, (node) => {
    const database = net.connect({ port: target, host: "127.0.0.1", noDelay: true });
    let doomed = false;
    node.on("data", (bytes) => {
      if (proxy.loseAnswerTo && bytes.includes(proxy.loseAnswerTo)) [doomed, proxy.loseAnswerTo] = [true, null];
      if (!proxy.silent) database.write(bytes);
    });
    database.on("data", (bytes) => (doomed && bytes.includes(COMMITTED) ? node.destroy() : node.write(bytes)));
    for (const [socket, other] of [[node, database], [database, node]]) {
      sockets.add(socket.on("error", () => {}).on("close", () => (sockets.delete(socket), other.destroy())));
    }
  });
  url.port = await freePort();
  await proxy.reopen();
  return Object.assign(proxy, { url: url.href });
}
