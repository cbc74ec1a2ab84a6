//! `index.yaml`, `manifest.yaml` and `sources.yaml`. What is read must be written and read back the same.
#![no_main]

use ic_protocol::{Index, Manifest, MirrorList};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let base = "https://mods.example/".parse().unwrap();
    if let Ok(index) = Index::from_yaml(bytes, &base) {
        let again = Index::from_yaml(index.to_yaml(&base).as_bytes(), &base).unwrap();
        assert_eq!(again.entries, index.entries);
    }
    if let Ok(manifest) = Manifest::from_yaml(bytes) {
        assert_eq!(Manifest::from_yaml(manifest.to_yaml().as_bytes()), Ok(manifest));
    }
    let _ = MirrorList::from_yaml(bytes, &base);
}
