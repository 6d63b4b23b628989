//! The steps that customers take.

use serde_json::{Value, json};

use super::{App, Device, Reply, device::b64, list, text};

pub struct Customer {
    pub id: String,
    pub handle: String,
    /// The session of the first device.
    pub token: String,
    pub devices: Vec<Device>,
    pub codes: Vec<String>,
}

impl App {
    pub fn device(&self) -> Device {
        Device::new(&self.origin)
    }

    pub async fn options(&self, ceremony: &str, token: &str, body: Value) -> Value {
        self.send(&format!("POST /v1/{ceremony}/options"), token, &body).await.is(200)
    }

    pub async fn sign_up(&self, handle: &str, device: &mut Device) -> Reply {
        let options = self.options("signup", "", json!({ "handle": handle })).await;
        self.send("POST /v1/signup", "", &device.create(&options)).await
    }

    pub async fn sign_in(&self, device: &Device) -> Reply {
        self.send("POST /v1/signin", "", &device.get(&self.options("signin", "", json!({})).await)).await
    }

    pub async fn step_up(&self, token: &str, device: &Device) -> Reply {
        let options = self.options("signin", token, json!({ "reauth": true })).await;
        self.send("POST /v1/signin", token, &device.get(&options)).await
    }

    pub async fn add_passkey(&self, token: &str, device: &mut Device) -> Reply {
        self.send(
            "POST /v1/passkeys",
            token,
            &device.create(&self.options("passkeys", token, json!({})).await),
        )
        .await
    }

    pub async fn passkey_id(&self, token: &str, device: &Device) -> String {
        let account = self.account(token).await;
        text(
            &list(&account["passkeys"]).iter().find(|key| key["credential_id"] == b64(&device.id)).unwrap()["id"],
        )
    }

    pub async fn issue_codes(&self, token: &str) -> Vec<String> {
        list(&self.call("POST /v1/backup-codes", token).await.is(201)["codes"]).iter().map(text).collect()
    }

    pub async fn confirm(&self, token: &str, code: &str) -> Reply {
        self.send(
            "POST /v1/backup-codes/confirm",
            token,
            &json!({ "code": code, "accept_no_recovery": true }),
        )
        .await
    }

    pub async fn recover(&self, handle: &str, code: &str) -> Reply {
        self.send("POST /v1/recovery", "", &json!({ "handle": handle, "code": code, "bearer": true })).await
    }

    pub async fn complete(&self, token: &str) -> Reply {
        self.send("POST /v1/recovery/complete", token, &json!({ "bearer": true })).await
    }

    pub async fn account(&self, token: &str) -> Value {
        self.call("GET /v1/account", token).await.is(200)
    }

    pub async fn session(&self, token: &str) -> Reply {
        self.call("GET /v1/session", token).await
    }

    /// One passkey, and no codes.
    pub async fn pending(&self, handle: &str) -> Customer {
        let mut device = self.device();
        let opened = self.sign_up(handle, &mut device).await.is(201);
        let (id, token) = (text(&opened["account"]["id"]), text(&opened["token"]));
        Customer { id, handle: handle.to_owned(), token, devices: vec![device], codes: vec![] }
    }

    /// Through the whole gate, in six events.
    pub async fn active(&self, handle: &str) -> Customer {
        let mut customer = self.pending(handle).await;
        self.add_device(&mut customer).await;
        customer.codes = self.issue_codes(&customer.token).await;
        self.confirm(&customer.token, &customer.codes[0]).await.is(200);
        customer
    }

    pub async fn add_device(&self, customer: &mut Customer) {
        let mut device = self.device();
        self.add_passkey(&customer.token, &mut device).await.is(201);
        customer.devices.push(device);
    }
}
