//! A community's staff, through the panel's API.

use serde_json::{Value, json};

use super::Community;

pub(crate) const PASSWORD: &str = "a sample password";

impl Community {
    /// Makes the login `admin`.
    pub(crate) fn staffed(self) -> Self {
        ic_server::add_admin(self.folder.path(), "admin", PASSWORD).unwrap();
        self
    }

    /// The answer, or the status of a refusal.
    pub(crate) async fn ask_as(
        &self,
        name: &str,
        command: &str,
        fields: Value,
    ) -> Result<Value, u16> {
        let body =
            json!({ "name": name, "password": PASSWORD, "command": command, "fields": fields });
        let response =
            reqwest::Client::new().post(self.url("panel/api")).json(&body).send().await.unwrap();
        match response.status().as_u16() {
            200 => Ok(response.json().await.unwrap()),
            status => Err(status),
        }
    }

    /// As the admin. A page comes back as text.
    pub(crate) async fn operate(&self, command: &str, fields: Value) -> String {
        self.ask_as("admin", command, fields).await.unwrap().to_string()
    }
}
