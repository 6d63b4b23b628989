// The example shop, behind one of its reverse proxies, with a ledger of its own.
import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { request } from "./client.js";
import { Ledger } from "./ledger.js";
import { background, freePort, scratch, until } from "./processes.js";

export const PROXIES = {
  "nginx.conf": (folder) => ["nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]],
  "Caddyfile": () => ["caddy", ["run"]],
};

export class Shop {
  secret = `whsec_${randomBytes(32).toString("base64")}`;

  static async start(store, settings) {
    const shop = new Shop(), [port, front, own] = [await freePort(), await freePort(), await freePort()];
    const url = `http://localhost:${front}`, webhooks = { WEBHOOK_URL: `http://127.0.0.1:${port}/webhooks`, WEBHOOK_SECRET: shop.secret };
    const ledger = await Ledger.start(store, { ...webhooks, ORIGIN: `http://localhost:${own},${url}`, ...settings }, [own]);
    const keyledger = { KEYLEDGER_URL: `http://127.0.0.1:${own}`, KEYLEDGER_TOKEN: await ledger.token("app") };
    const env = { PORT: port, SHOP_URL: url, KEYLEDGER_WEBHOOK_SECRET: shop.secret, ...keyledger };
    Object.assign(shop, { port, front, url, ledger, app: background(process.execPath, ["examples/shop/app.js"], { env }) });
    await until("the shop is up", () => request(port, "GET /"));
    return shop;
  }

  async proxy(t, file) {
    const folder = scratch(), ports = { 3000: this.port, 8000: this.front, 8080: this.ledger.nodes[0].port };
    const config = readFileSync(`examples/shop/${file}`, "utf8").replace(/\b(3000|8000|8080)\b/g, (port) => ports[port]);
    writeFileSync(join(folder, file), config);
    const options = { cwd: folder, env: { PATH: process.env.PATH, HOME: folder }, lastSignal: "SIGTERM" };
    const proxy = background(...PROXIES[file](folder), options);
    t.after(() => proxy.stop());
    await until("the proxy is up", () => request(this.front, "GET /"));
  }

  stop() {
    return Promise.all([this.ledger.stop(), this.app.stop()]);
  }
}
