//! Public test vectors: transparency-dev/merkle's (Apache-2.0) and trezor/python-mnemonic's (MIT).
#![allow(clippy::unwrap_used, reason = "test helpers")]

use base64::{Engine, engine::general_purpose::STANDARD};
use ic_protocol::Sha256;
use ic_trust::{
    Identity, SigningKey,
    log::{ConsistencyProof, InclusionProof},
};
use serde_json::Value;

fn cases(file: &str) -> Vec<Value> {
    let folder = std::env::var("IC_VECTORS").expect("IC_VECTORS names the folder");
    let text = std::fs::read_to_string(format!("{folder}/{file}.jsonl")).unwrap();
    let cases: Vec<_> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty());
    cases
}

/// `None` for a hash of another length, which the types refuse before any proof is checked.
fn hash(value: &Value) -> Option<Sha256> {
    let bytes = STANDARD.decode(value.as_str()?).unwrap();
    // These stand for any hash.
    if bytes.starts_with(b"don't care") {
        Some(Sha256::of(&bytes))
    } else {
        bytes.try_into().ok().map(Sha256)
    }
}

fn check(file: &str, accepts: impl Fn(&Value, Vec<Sha256>) -> Option<()>) {
    for case in cases(file) {
        let path: Option<_> = case["proof"].as_array().into_iter().flatten().map(hash).collect();
        assert_eq!(path.and_then(|path| accepts(&case, path)).is_none(), case["wantErr"], "{case}");
    }
}

#[test]
#[ignore = "needs the folder of vectors in IC_VECTORS"]
fn rfc_6962_proofs() {
    let number = |value: &Value| value.as_u64().unwrap();
    check("rfc6962-inclusion", |case, path| {
        let proof = InclusionProof {
            leaf_index: number(&case["leafIdx"]),
            tree_size: number(&case["treeSize"]),
            path,
        };
        proof.verify(hash(&case["leafHash"])?, hash(&case["root"])?).ok()
    });
    check("rfc6962-consistency", |case, path| {
        let proof = ConsistencyProof {
            old_size: number(&case["size1"]),
            new_size: number(&case["size2"]),
            path,
        };
        proof.verify(hash(&case["root1"])?, hash(&case["root2"])?).ok()
    });
}

#[test]
#[ignore = "needs the folder of vectors in IC_VECTORS"]
fn bip_39_phrases() {
    for case in cases("bip39-24-words") {
        let [phrase, passphrase, seed] =
            ["phrase", "passphrase", "seed"].map(|key| case[key].as_str().unwrap());
        let identity = Identity::from_phrase(phrase, passphrase).unwrap();
        let expected = SigningKey::from_seed(hex::decode(seed).unwrap().first_chunk().unwrap());
        assert_eq!(
            (identity.signing_key().public_key(), &*identity.phrase()),
            (expected.public_key(), phrase)
        );
    }
}
