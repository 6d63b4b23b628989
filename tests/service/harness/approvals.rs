//! The steps of an approval.

use serde_json::{Value, json};

use super::{App, Customer, Device, Reply, text};

pub fn payment(reference: &str) -> Value {
    let fields =
        json!([{ "label": "Amount", "value": "€120.00" }, { "label": "To", "value": "Zoë's Bakery" }]);
    json!({ "reference": reference, "title": "Pay an invoice", "fields": fields })
}

impl App {
    pub async fn request_approval(&self, shop: &str, customer: &Customer, body: &Value) -> Reply {
        self.send(&format!("POST /v1/customers/{}/approvals", customer.id), shop, body).await
    }

    /// Gives the approval's id.
    pub async fn ask(&self, shop: &str, customer: &Customer, reference: &str) -> String {
        text(&self.request_approval(shop, customer, &payment(reference)).await.is(201)["id"])
    }

    pub async fn approval(&self, token: &str, customer: &Customer, id: &str) -> Reply {
        self.call(&format!("GET /v1/customers/{}/approvals/{id}", customer.id), token).await
    }

    /// The body that grants it.
    pub async fn sign_approval(&self, token: &str, id: &str, device: &Device) -> Value {
        device.get(&self.options(&format!("approvals/{id}"), token, json!({})).await)
    }

    pub async fn grant(&self, token: &str, id: &str, answer: &Value) -> Reply {
        self.send(&format!("POST /v1/approvals/{id}"), token, answer).await
    }

    pub async fn approve(&self, token: &str, id: &str, device: &Device) -> Reply {
        self.grant(token, id, &self.sign_approval(token, id, device).await).await
    }

    pub async fn decline(&self, token: &str, id: &str) -> Reply {
        self.call(&format!("POST /v1/approvals/{id}/decline"), token).await
    }

    /// Spends a code and makes two passkeys. Gives the code's session and the new devices.
    pub async fn begin_recovery(&self, handle: &str, code: &str) -> (String, [Device; 2]) {
        let (token, mut devices) = (self.recover(handle, code).await.token(), [self.device(), self.device()]);
        for device in &mut devices {
            self.add_passkey(&token, device).await.is(201);
        }
        (token, devices)
    }
}
