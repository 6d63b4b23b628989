// The HTTP API, and the steps that customers take through it.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import http from "node:http";
import { Passkey } from "./passkey.js";

const agent = new http.Agent({ keepAlive: true, timeout: 5000 });
const BROWSER = {
  "user-agent": "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
};

export function request(port, route, { token, body, headers } = {}) {
  const [method, path] = route.split(" "), authorization = token && { authorization: `Bearer ${token}` };
  return new Promise((resolve, reject) => {
    const options = { host: "127.0.0.1", port, method, path, agent, timeout: 60_000 };
    const outgoing = http.request({ ...options, headers: { ...BROWSER, ...authorization, ...headers } }, (response) => {
      let text = "";
      response.setEncoding("utf8").on("data", (chunk) => (text += chunk)).on("error", reject).on("end", () => {
        const isJson = /^application\/(problem\+)?json/.test(response.headers["content-type"]);
        resolve({ status: response.statusCode, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined });
      });
    });
    outgoing.on("timeout", () => outgoing.destroy(new Error(`${route} timed out`))).on("error", reject);
    outgoing.end(body instanceof URLSearchParams ? body.toString() : JSON.stringify(body));
  });
}

export function is(status, reply) {
  assert.equal(reply.status, status, reply.text);
  return reply.body;
}

export class Client {
  /** `port` gives the port for each request in turn. */
  constructor(origin, port, basePath = "") {
    Object.assign(this, { origin, port, basePath });
  }

  call(route, token, body) {
    return request(this.port(), route.replace(" ", ` ${this.basePath}`), { token, body });
  }

  passkey() {
    return new Passkey(this.origin);
  }

  async options(ceremony, token, body = {}) {
    return is(200, await this.call(`POST /v1/${ceremony}/options`, token, body));
  }

  async signUp(who, passkey) {
    return this.call("POST /v1/signup", null, passkey.create(await this.options("signup", null, who)));
  }

  async signIn(passkey) {
    return this.call("POST /v1/signin", null, passkey.get(await this.options("signin")));
  }

  async addPasskey(token, passkey, name) {
    return this.call("POST /v1/passkeys", token, { ...passkey.create(await this.options("passkeys", token)), name });
  }

  recover(handle, code) {
    return this.call("POST /v1/recovery", null, { handle, code, bearer: true });
  }

  async ask(appToken, customer, body) {
    return is(201, await this.call(`POST /v1/customers/${customer}/approvals`, appToken, body));
  }

  async approve(token, id, passkey) {
    return this.call(`POST /v1/approvals/${id}`, token, passkey.get(await this.options(`approvals/${id}`, token)));
  }

  async pending(handle = `${randomBytes(6).toString("hex")}@example.com`) {
    const passkeys = [this.passkey()], { token, account } = is(201, await this.signUp({ handle }, passkeys[0]));
    return { id: account.id, handle, token, passkeys };
  }

  async active(handle) {
    const customer = await this.pending(handle), { token, passkeys } = customer;
    passkeys.push(this.passkey());
    is(201, await this.addPasskey(token, passkeys[1]));
    const { codes } = is(201, await this.call("POST /v1/backup-codes", token));
    is(200, await this.call("POST /v1/backup-codes/confirm", token, { code: codes[0], accept_no_recovery: true }));
    return { ...customer, codes };
  }
}
