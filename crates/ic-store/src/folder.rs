//! Where the databases and package files live: a folder on desktop, memory in a browser.

#[cfg_attr(not(target_arch = "wasm32"), path = "folder/native.rs")]
#[cfg_attr(target_arch = "wasm32", path = "folder/web.rs")]
mod platform;

pub use platform::*;
