//! `mod.toml` and `settings.toml`. A change to good settings must leave them good.
#![no_main]

use ic_protocol::{PackageInfo, Setting, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let _ = PackageInfo::from_mod_toml(bytes);
    let changed = Settings::change(bytes, Setting::PreferP2p(false));
    let added = Settings::add_source(bytes, &"https://mods.example".parse().unwrap());
    if Settings::from_toml(bytes).is_ok() {
        assert!(
            changed.is_err()
                || !Settings::from_toml(changed.unwrap().as_bytes()).unwrap().p2p.prefer_p2p
        );
        assert!(
            added.is_err()
                || !Settings::from_toml(added.unwrap().as_bytes()).unwrap().sources.is_empty()
        );
    }
}
