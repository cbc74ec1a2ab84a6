use ic_protocol::IndexEntry;
use rusqlite::params_from_iter;
use serde::{Deserialize, Serialize};

use super::Catalog;
use crate::{StoreError, Topic, database::json_column};

const QUERY_WORDS: usize = 16;
const WORD_CHARS: usize = 64;
const FACET_VALUES: usize = 100;

/// What to look for. The default lists everything.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Query {
    /// Words that must each start a word of the title, id, tags or description.
    #[serde(alias = "q")]
    pub text: String,
    /// Only this category.
    pub category: Option<String>,
    /// Only packages with this tag.
    pub tag: Option<String>,
    /// Only packages in this language.
    pub language: Option<String>,
    /// Where [`Self::language`] must be.
    pub track: Track,
    /// Only these packages, and those of these publishers.
    #[serde(skip)]
    pub among: Option<Vec<Topic>>,
    /// Only packages of this publisher.
    pub publisher: Option<String>,
    /// Only packages for this game, or for any.
    pub game_module: Option<String>,
    /// Only packages that the source with this key owns.
    pub source: Option<String>,
    /// The order of the results.
    pub sort: Sort,
    /// How many results to skip.
    pub offset: u32,
    /// The most results to return.
    pub limit: u32,
}

impl Default for Query {
    fn default() -> Self {
        Self {
            text: String::new(),
            category: None,
            tag: None,
            language: None,
            track: Track::default(),
            among: None,
            publisher: None,
            game_module: None,
            source: None,
            sort: Sort::default(),
            offset: 0,
            limit: 60,
        }
    }
}

impl Query {
    /// A search for `text` with no filter.
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

/// Which part of a package a language filter looks at.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Track {
    /// Any of its text or speech.
    #[default]
    Any,
    /// Its speech.
    Audio,
    /// Its subtitles.
    Subtitles,
    /// Its closed captions.
    Captions,
}

/// An order for search results.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sort {
    /// The best match first; with no text, the most downloaded.
    #[default]
    Relevance,
    /// The most downloaded first.
    Downloads,
    /// The most recently published first.
    Newest,
    /// By title.
    Name,
    /// The smallest first.
    Size,
}

/// One page of results.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SearchPage {
    /// The results within the query's offset and limit.
    pub listings: Vec<Listing>,
    /// How many packages match in all.
    pub total: u64,
}

/// A package as a list shows it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// Its newest version.
    pub entry: IndexEntry,
    /// The key of the source that owns it.
    pub source: String,
    /// Downloads of all its versions, where the source counts.
    pub downloads: Option<u64>,
}

/// The values that filters can take, the most used first.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facets {
    /// For [`Query::category`].
    pub categories: Vec<Facet>,
    /// For [`Query::tag`].
    pub tags: Vec<Facet>,
    /// For [`Query::language`].
    pub languages: Vec<Facet>,
}

/// One value of a filter.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facet {
    /// The value.
    pub value: String,
    /// How many packages have it.
    pub packages: u64,
}

/// SQL conditions with their arguments. The user's text only ever becomes an argument.
#[derive(Default)]
struct Filter {
    conditions: Vec<&'static str>,
    arguments: Vec<String>,
}

impl Filter {
    fn and(&mut self, condition: &'static str, argument: Option<String>) {
        if let Some(argument) = argument {
            self.conditions.push(condition);
            self.arguments.push(argument);
        }
    }

    fn of(query: &Query) -> Self {
        let lower = |value: &Option<String>| value.as_deref().map(str::to_lowercase);
        let mut filter = Self::default();
        filter.and(
            "l.listing IN (SELECT listing FROM labels WHERE kind = 'category' AND value = ?)",
            lower(&query.category),
        );
        filter.and(
            "l.listing IN (SELECT listing FROM labels WHERE kind = 'tag' AND value = ?)",
            lower(&query.tag),
        );
        let in_language = match query.track {
            Track::Any => {
                "l.listing IN (SELECT listing FROM labels WHERE kind = 'language' AND value = ?)"
            }
            Track::Audio => {
                "l.listing IN (SELECT listing FROM labels WHERE kind = 'audio' AND value = ?)"
            }
            Track::Subtitles => {
                "l.listing IN (SELECT listing FROM labels WHERE kind = 'subtitles' AND value = ?)"
            }
            Track::Captions => {
                "l.listing IN (SELECT listing FROM labels WHERE kind = 'captions' AND value = ?)"
            }
        };
        filter.and(in_language, lower(&query.language));
        filter.and(
            "EXISTS (SELECT 1 FROM json_each(?) WHERE value IN (l.id, substr(l.id, 1, instr(l.id, '/') - 1)))",
            query.among.as_ref().map(|topics| serde_json::Value::from_iter(topics.iter().map(Topic::to_string)).to_string()),
        );
        filter.and(
            "(SELECT coalesce(max(value = ?), 1) FROM labels WHERE listing = l.listing AND kind = 'game')",
            lower(&query.game_module),
        );
        filter.and("instr(l.id, ? || '/') = 1", lower(&query.publisher));
        filter.and("l.source = (SELECT source FROM sources WHERE key = ?)", query.source.clone());
        filter
    }

    fn sql(&self) -> String {
        self.conditions.iter().flat_map(|condition| [" AND ", condition]).collect()
    }
}

impl Catalog {
    /// Finds packages.
    pub fn search(&mut self, query: &Query) -> Result<SearchPage, StoreError> {
        self.merge()?;
        let words: Vec<String> = (query.text.split(|c: char| c.is_whitespace() || c.is_control()))
            .filter(|word| !word.is_empty())
            .take(QUERY_WORDS)
            .map(|word| word.chars().take(WORD_CHARS).collect())
            .collect();
        if words.is_empty() {
            return self.page(query, &Filter::of(query), "listings l", "");
        }
        let phrases = words.iter().map(|word| format!("\"{}\"*", word.replace('"', "\"\"")));
        let mut filter = Filter::of(query);
        filter.and("words MATCH ?", Some(phrases.collect::<Vec<_>>().join(" ")));
        let tables = "words CROSS JOIN listings l ON l.listing = words.rowid";
        let page = self.page(query, &filter, tables, "bm25(words, 10, 6, 4, 1),")?;
        if page.total > 0 {
            return Ok(page);
        }
        // Scripts without spaces have no word starts to match, so look inside words too.
        let mut filter = Filter::of(query);
        for word in words {
            let condition =
                "instr(l.title || ' ' || l.id || ' ' || labels || ' ' || lower(description), ?)";
            filter.and(condition, Some(word.to_lowercase()));
        }
        self.page(query, &filter, tables, "")
    }

    fn page(
        &self,
        query: &Query,
        filter: &Filter,
        tables: &str,
        relevance: &str,
    ) -> Result<SearchPage, StoreError> {
        let from = format!(
            "FROM {tables} CROSS JOIN visible v WHERE v.listing = l.listing{}",
            filter.sql()
        );
        let order = match query.sort {
            Sort::Relevance => &format!("{relevance} l.downloads DESC,"),
            Sort::Downloads => "l.downloads DESC,",
            Sort::Newest => "l.published_at DESC,",
            Sort::Name => "",
            Sort::Size => "l.size,",
        };
        let arguments = || params_from_iter(&filter.arguments);
        let snapshot = self.connection.unchecked_transaction()?;
        let total = snapshot
            .query_row(&format!("SELECT count(*) {from}"), arguments(), |row| row.get(0))?;
        let mut ordered = snapshot.prepare(&format!(
            "SELECT l.version, l.downloads {from} ORDER BY {order} l.title, l.id LIMIT {} OFFSET {}",
            query.limit, query.offset
        ))?;
        let mut details = snapshot.prepare_cached(
            "SELECT entry, key FROM versions JOIN sources USING (source) WHERE version = ?1",
        )?;
        let listings = ordered.query_map(arguments(), |row| {
            let downloads = row.get(1)?;
            details.query_row([row.get::<_, i64>(0)?], |row| {
                Ok(Listing { entry: json_column(row, 0)?, source: row.get(1)?, downloads })
            })
        })?;
        Ok(SearchPage { listings: listings.collect::<Result<_, _>>()?, total })
    }

    /// The categories, tags and languages in use among the packages for `game_module`.
    pub fn facets(&mut self, game_module: Option<&str>) -> Result<Facets, StoreError> {
        self.merge()?;
        let filter =
            Filter::of(&Query { game_module: game_module.map(Into::into), ..Query::default() });
        let values = |kind: &str| -> Result<Vec<Facet>, StoreError> {
            let mut statement = self.connection.prepare(&format!(
                "SELECT value, count(*) FROM labels l JOIN visible USING (listing)
                 WHERE kind = '{kind}'{} GROUP BY value ORDER BY 2 DESC, 1 LIMIT {FACET_VALUES}",
                filter.sql()
            ))?;
            let rows = statement.query_map(params_from_iter(&filter.arguments), |row| {
                Ok(Facet { value: row.get(0)?, packages: row.get(1)? })
            })?;
            Ok(rows.collect::<Result<_, _>>()?)
        };
        Ok(Facets {
            categories: values("category")?,
            tags: values("tag")?,
            languages: values("language")?,
        })
    }
}
