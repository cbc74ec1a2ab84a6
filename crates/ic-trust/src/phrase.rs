//! Reads a recovery phrase as people write it down.

use bip39::{Language, Mnemonic};
use ic_protocol::text::quoted;
use zeroize::Zeroizing;

use crate::TrustError;

pub(crate) const WORDS: usize = 24;
/// The list's words differ within this many letters.
const TELLING_LETTERS: usize = 4;

pub(crate) fn parse(pasted: &str) -> Result<Mnemonic, TrustError> {
    let text = Zeroizing::new(pasted.to_lowercase());
    let mut words = numbered_words(&text);
    if words.len() != WORDS {
        return Err(TrustError::BadPhrase(format!(
            "a recovery phrase has {WORDS} words, and this has {}",
            words.len()
        )));
    }
    // A phrase that was printed in columns is pasted row by row.
    if (1..=WORDS).all(|number| words.iter().any(|(own, _)| *own == Some(number))) {
        words.sort_by_key(|(number, _)| *number);
    }
    let words: Vec<_> = words.into_iter().map(|(_, word)| word).collect();
    if let Some(index) = words.iter().position(|word| Language::English.find_word(word).is_none()) {
        return Err(unknown_word(index + 1, words[index]));
    }
    Mnemonic::parse_in_normalized(Language::English, &Zeroizing::new(words.join(" "))).map_err(
        |_| {
            TrustError::BadPhrase(
                "every word is known, but the checksum is wrong: one is mistaken or out of order"
                    .into(),
            )
        },
    )
}

/// Each run of letters, with the number that stands before it.
fn numbered_words(mut text: &str) -> Vec<(Option<usize>, &str)> {
    let mut words = Vec::new();
    while let Some(start) = text.find(char::is_alphabetic) {
        let (before, rest) = text.split_at(start);
        let (word, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        words.push((before.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok(), word));
        text = rest;
    }
    words
}

fn unknown_word(number: usize, word: &str) -> TrustError {
    let starts_like = |letters| {
        let start: String = word.chars().take(letters).collect();
        Some(Language::English.words_by_prefix_iter(&start).collect::<Vec<_>>())
            .filter(|alike| (1..=4).contains(&alike.len()))
    };
    let alike = starts_like(TELLING_LETTERS).or_else(|| starts_like(TELLING_LETTERS - 1));
    let hint =
        alike.map(|alike| format!("; could it be {}?", alike.join(" or "))).unwrap_or_default();
    TrustError::BadPhrase(format!("word {number}, {}, is not a recovery word{hint}", quoted(word)))
}
