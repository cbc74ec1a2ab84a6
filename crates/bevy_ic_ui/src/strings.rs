use std::{fmt, time::Duration};

use bevy::prelude::Resource;
use bevy_ic::{Error, ErrorKind, Refusal};
use fluent_bundle::{FluentArgs, FluentResource, FluentValue, concurrent::FluentBundle};
use unic_langid::LanguageIdentifier;

const ENGLISH: &str = include_str!("../assets/locales/en.ftl");

/// The screens' text, from [Fluent](https://projectfluent.org) files. English is built in.
#[derive(Resource)]
pub struct Strings {
    /// The last one that has a message wins.
    bundles: Vec<FluentBundle<FluentResource>>,
}

/// Why a translation could not be added.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TranslationError(String);

impl fmt::Display for TranslationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for TranslationError {}

impl Default for Strings {
    fn default() -> Self {
        let mut strings = Self { bundles: Vec::new() };
        strings.add_translation("en", ENGLISH).expect("the built-in text is valid");
        strings
    }
}

impl Strings {
    /// Puts the messages of a Fluent file in `language`, such as `de-AT`, in front of those that
    /// are there. What it leaves out keeps its earlier text.
    pub fn add_translation(
        &mut self,
        language: &str,
        fluent: &str,
    ) -> Result<(), TranslationError> {
        let language: LanguageIdentifier = language
            .parse()
            .map_err(|_| TranslationError(format!("`{language}` is not a language code")))?;
        let source = fluent.trim_start_matches('\u{FEFF}');
        let resource = FluentResource::try_new(source.to_owned()).map_err(|(_, errors)| {
            let causes = errors.iter().map(|error| {
                let line =
                    source.bytes().take(error.pos.start).filter(|&byte| byte == b'\n').count() + 1;
                format!("line {line}: {error}")
            });
            TranslationError(causes.collect::<Vec<_>>().join("; "))
        })?;
        let mut bundle = FluentBundle::new_concurrent(vec![language]);
        // egui would draw the isolation marks as boxes.
        bundle.set_use_isolating(false);
        bundle.add_resource_overriding(resource);
        self.bundles.push(bundle);
        Ok(())
    }

    /// The language of the last translation added.
    pub(crate) fn language(&self) -> &str {
        let locale = self.bundles.last().and_then(|bundle| bundle.locales.first());
        locale.map_or("en", |locale| locale.language.as_str())
    }

    pub(crate) fn get(&self, id: &str) -> String {
        self.fill(id, [])
    }

    pub(crate) fn count(&self, id: &str, count: impl TryInto<u64>) -> String {
        self.fill(id, [("count", count.try_into().unwrap_or(0).into())])
    }

    pub(crate) fn with(&self, id: &str, name: &str, value: impl ToString) -> String {
        self.fill(id, [(name, value.to_string().into())])
    }

    pub(crate) fn fill<const N: usize>(
        &self,
        id: &str,
        arguments: [(&str, FluentValue<'_>); N],
    ) -> String {
        let arguments = FluentArgs::from_iter(arguments);
        let text = self.bundles.iter().rev().find_map(|bundle| {
            Some(
                bundle
                    .format_pattern(
                        bundle.get_message(id)?.value()?,
                        Some(&arguments),
                        &mut Vec::new(),
                    )
                    .into_owned(),
            )
        });
        debug_assert!(text.is_some(), "en.ftl has no message `{id}`");
        text.unwrap_or_else(|| id.to_owned())
    }

    /// What the player can do about `error`.
    pub(crate) fn advice(&self, error: &Error) -> String {
        if let Some(refusal) = error.refusal() {
            return self.refusal(refusal);
        }
        self.get(match error.kind() {
            ErrorKind::NotFound => "advice-not-found",
            ErrorKind::Conflict => "advice-conflict",
            ErrorKind::Needed => "advice-needed",
            ErrorKind::Unreachable => "advice-unreachable",
            ErrorKind::Verification => "advice-verification",
            ErrorKind::Invalid => "advice-invalid",
            ErrorKind::NewerFormat => "advice-newer-format",
            ErrorKind::NoSpace => "advice-no-space",
            ErrorKind::Storage => "advice-storage",
            ErrorKind::Locked => "advice-locked",
            ErrorKind::Untrusted => "advice-untrusted",
            ErrorKind::InviteNeeded => "advice-invite",
            ErrorKind::Quarantined => "advice-quarantined",
            ErrorKind::UnknownSource => "advice-unknown-source",
            _ => "advice-other",
        })
    }

    /// The same for an error from a community, where no package is involved.
    pub(crate) fn community_advice(&self, error: &Error) -> String {
        match error.kind() {
            ErrorKind::Unreachable => self.get("advice-community-unreachable"),
            ErrorKind::Room
            | ErrorKind::Locked
            | ErrorKind::Untrusted
            | ErrorKind::InviteNeeded => self.advice(error),
            _ => capitalised(&error.to_string()),
        }
    }

    /// The rating after a match, with the change in brackets.
    pub(crate) fn rating_change(&self, played: &bevy_ic::MatchResult) -> String {
        let (before, after) = (points(played.rating_before), points(played.rating_after));
        self.fill(
            "rating-change",
            [
                ("rating", after.to_string().into()),
                ("change", format!("{:+}", after - before).into()),
            ],
        )
    }

    fn refusal(&self, refusal: &Refusal) -> String {
        self.get(match refusal {
            Refusal::UpdateGame => "refusal-update-game",
            Refusal::UpdateServer => "refusal-update-server",
            Refusal::NoSuchRoom => "refusal-no-room",
            Refusal::RoomClosed => "refusal-closed",
            Refusal::TooManyGuesses => "refusal-guesses",
            Refusal::Full => "refusal-full",
            Refusal::InProgress => "refusal-in-progress",
            Refusal::InviteNeeded => "refusal-invite",
            Refusal::Kicked => "refusal-kicked",
            Refusal::Replaced => "refusal-replaced",
            Refusal::TimedOut => "refusal-timed-out",
            Refusal::DownloadWindow => "refusal-window",
            Refusal::TooManyRooms => "refusal-too-many-rooms",
            Refusal::NotHost => "refusal-not-host",
            Refusal::NotReady => "refusal-not-ready",
            Refusal::Muted => "refusal-muted",
            Refusal::TooFast => "refusal-too-fast",
            Refusal::WorkshopOnly => "refusal-workshop-only",
            Refusal::RatingNeeded => "refusal-rating-needed",
            Refusal::NotQualified => "refusal-not-qualified",
            Refusal::MatchCancelled => "refusal-cancelled",
            Refusal::Sanctioned => "refusal-sanctioned",
            Refusal::Ranked => "refusal-ranked",
            Refusal::BadRating(cause) => return self.with("refusal-bad-rating", "cause", cause),
            Refusal::OtherGame(name) => return self.with("refusal-other-game", "name", name),
            other => return capitalised(&other.to_string()),
        })
    }

    pub(crate) fn duration(&self, duration: Duration) -> String {
        match duration.as_secs() {
            seconds @ ..90 => self.count("duration-seconds", seconds),
            seconds @ ..5400 => self.count("duration-minutes", (seconds + 30) / 60),
            seconds @ ..259_200 => self.count("duration-hours", (seconds + 1800) / 3600),
            seconds => self.count("duration-days", seconds / 86_400),
        }
    }

    /// How long ago a time was, given in seconds since 1970.
    pub(crate) fn ago(&self, time: u64) -> String {
        match days_since(time) {
            days @ ..61 => self.count("ago-days", days),
            days @ ..730 => self.count("ago-months", days / 30),
            days => self.count("ago-years", days / 365),
        }
    }
}

/// `time` is in seconds since 1970.
pub(crate) fn days_since(time: u64) -> u64 {
    now().saturating_sub(time) / 86_400
}

/// Seconds since 1970.
pub(crate) fn now() -> u64 {
    web_time::SystemTime::now().duration_since(web_time::UNIX_EPOCH).unwrap_or_default().as_secs()
}

/// A record's thousandths as whole points.
pub(crate) fn points(thousandths: i64) -> i64 {
    thousandths.saturating_add(500).div_euclid(1000)
}

/// A key's fingerprint in groups of four, to read aloud.
pub(crate) fn spaced(key: bevy_ic::PublicKey) -> String {
    let digits = key.fingerprint();
    [0, 4, 8, 12].map(|start| &digits[start..start + 4]).join(" ")
}

/// Capitalises a category or an error's cause.
pub(crate) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// At most `chars` characters, then an ellipsis if there were more.
pub(crate) fn shortened(text: &str, chars: usize) -> String {
    text.char_indices()
        .nth(chars)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// A count in at most four characters, such as `12k`.
pub(crate) fn compact(count: u64) -> String {
    match count {
        ..1_000 => count.to_string(),
        1_000..10_000 => format!("{:.1}k", (count / 100) as f64 / 10.0),
        10_000..1_000_000 => format!("{}k", count / 1_000),
        _ => format!("{:.1}M", (count / 100_000) as f64 / 10.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_translation_overrides_with_its_own_plurals_and_falls_back() {
        let mut strings = Strings::default();
        let polish = "\u{FEFF}result-count = { $count ->\r\n [few] { $count } mody\r\n *[other] { $count } modów\r\n}\r\n";
        strings.add_translation("pl", polish).unwrap();
        assert_eq!([3, 5].map(|count| strings.count("result-count", count)), ["3 mody", "5 modów"]);
        assert_eq!(strings.get("nav-workshop"), "Workshop");
        assert!(
            strings
                .add_translation("pl", "a = b\nbroken")
                .unwrap_err()
                .to_string()
                .starts_with("line 2")
        );
    }
}
