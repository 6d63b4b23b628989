//! Describes webhooks for OpenAPI, from the aggregate's own list of events and their members.

use keyledger_aggregates::customer::Fact;
use serde_json::{Map, Value, json};

/// An event's member, by its Rust type. Reasons and causes are strings, since later releases may add some.
fn schema(rust: &str) -> Value {
    match rust {
        "bool" => json!({ "type": "boolean" }),
        "u8" | "u32" | "u64" | "SessionId" => json!({ "type": "integer", "minimum": 0 }),
        "Timestamp" => json!({ "type": "string", "format": "date-time" }),
        "Uuid" | "PasskeyId" | "ApprovalId" | "ClientId" => json!({ "type": "string", "format": "uuid" }),
        "Option<PasskeyId>" => json!({ "type": ["string", "null"], "format": "uuid" }),
        "CodeRef" => object([("batch", "u32"), ("index", "u8")].map(member)),
        "AuthenticatorReport" => {
            object([("counter", "u32"), ("backup_eligible", "bool"), ("backed_up", "bool")].map(member))
        }
        "Actor" => json!({ "$ref": "#/components/schemas/Actor" }),
        _ => json!({ "type": "string" }),
    }
}

fn member<'a>((name, rust): (&'a str, &str)) -> (&'a str, Value) {
    (name, schema(rust))
}

fn constant<'a>(name: &'a str, value: &str) -> (&'a str, Value) {
    (name, json!({ "type": "string", "const": value }))
}

fn object<'a>(members: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let properties: Map<_, _> = members.into_iter().map(|(name, schema)| (name.to_owned(), schema)).collect();
    json!({ "type": "object", "required": properties.keys().collect::<Vec<_>>(), "properties": properties })
}

pub fn add_to(document: &mut Value) {
    let actor = |kind, members: &[(&str, &str)]| {
        object(members.iter().copied().map(member).chain([constant("kind", kind)]))
    };
    let session = [("id", "SessionId"), ("opened_at", "Timestamp"), ("passkey", "Option<PasskeyId>")];
    let actors = [
        actor("visitor", &[]),
        actor("session", &session),
        actor("app", &[("token", "Uuid")]),
        actor("operator", &[]),
        actor("system", &[]),
    ];
    let shared = [("customer_id", "Uuid"), ("sequence", "u64"), ("position", "u64"), ("by", "Actor")];
    let event = |(name, members): (&&str, &&[(&str, &str)])| {
        let data = object(shared.iter().chain(*members).copied().map(member));
        object([constant("type", name), member(("timestamp", "Timestamp")), ("data", data)])
    };
    let schemas = &mut document["components"]["schemas"];
    schemas["Actor"] = json!({ "oneOf": actors });
    schemas["Event"] =
        json!({ "oneOf": Fact::NAMES.iter().zip(Fact::MEMBERS).map(event).collect::<Vec<_>>() });

    let header =
        |name| json!({ "name": name, "in": "header", "required": true, "schema": { "type": "string" } });
    document["webhooks"] = json!({ "event": { "post": {
        "summary": "A customer's event, sent to `--webhook-url`",
        "description": "It is signed as Standard Webhooks defines. Accept types that you don't know: later releases may add some.",
        "parameters": (["webhook-id", "webhook-timestamp", "webhook-signature"].map(header)),
        "requestBody": { "required": true, "content": { "application/json": { "schema": { "$ref": "#/components/schemas/Event" } } } },
        "responses": { "2XX": { "description": "Taken. Any other answer is tried again." } },
    } } });
}
