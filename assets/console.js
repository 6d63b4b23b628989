/** Getting into and out of the staff console. All else there is plain links and forms. */

import { authenticate, enroll, request } from "./keyledger.js";
import { go, own, wire } from "./page.js";

wire({
  "enroll": () => enroll("/console/enroll", { invitation: location.hash.slice(1) }).then(() => go(own("/console"))),
  "sign-in": () => authenticate("/console/signin").then(() => go()),
  "sign-out": () => request("DELETE", "/console/session").finally(() => go(own("/console"))),
});
