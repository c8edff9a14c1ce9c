//! The fields of the index, and the form of the values in them.

use shiqu_domain::catalogue::Standing;
use std::path::Path;

use shiqu_domain::catalogue::measurements::Dimension;
use shiqu_domain::{Error, Result, fold, number, t};
use tantivy::directory::MmapDirectory;
use tantivy::schema::{
    FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions,
};
use tantivy::{Index, TantivyError};

use super::folding::for_search;
use super::sounds::Sounds;
use super::tokens::Words;
use crate::facet::Facet;
use crate::failure;

/// The name of [`Fields::order`].
pub(super) const ORDER: &str = "order";
/// The name of [`Fields::facets`].
pub(super) const FACETS: &str = "facets";
/// The name of [`Fields::made_gaps`].
pub(super) const MADE_GAPS: &str = "made_gaps";

const WORDS_TOKENIZER: &str = "words";
const SOUNDS_TOKENIZER: &str = "sounds";
/// tantivy's own, which makes one token of the whole text.
const WHOLE_TOKENIZER: &str = "raw";
const LONGEST_KEY_BYTES: usize = 600;

#[derive(Clone, Copy)]
pub(super) struct Fields {
    pub id: Field,
    /// The number in natural order, then the id.
    pub order: Field,
    pub title: Field,
    pub creator: Field,
    /// All other text that viewers may search.
    pub text: Field,
    /// Text that viewers may not search.
    pub restricted: Field,
    /// Whole folded values, each after a character that says what it is.
    pub keys: Field,
    /// The values to count, as typed, each after its facet's byte.
    pub facets: Field,
    /// The first year in which it may have been made.
    pub made_from: Field,
    /// The last such year.
    pub made_to: Field,
    /// The first and the last year of each stretch between those in which it was not made.
    pub made_gaps: Field,
    /// Each dimension and mass, as [`size_key`] gives it.
    pub sizes: Field,
    /// The pinyin of its titles and creators.
    pub sounds: Field,
}

pub(super) fn schema() -> (Schema, Fields) {
    let words = indexed(WORDS_TOKENIZER, IndexRecordOption::WithFreqsAndPositions);
    let sounds = indexed(SOUNDS_TOKENIZER, IndexRecordOption::WithFreqsAndPositions);
    let whole = indexed(WHOLE_TOKENIZER, IndexRecordOption::Basic);
    let mut schema = Schema::builder();
    let fields = Fields {
        id: schema.add_u64_field("id", INDEXED | FAST),
        order: schema.add_bytes_field(ORDER, FAST),
        title: schema.add_text_field("title", words.clone()),
        creator: schema.add_text_field("creator", words.clone()),
        text: schema.add_text_field("text", words.clone()),
        restricted: schema.add_text_field("restricted", words),
        keys: schema.add_text_field("keys", whole),
        facets: schema.add_bytes_field(FACETS, FAST),
        made_from: schema.add_i64_field("made_from", FAST),
        made_to: schema.add_i64_field("made_to", FAST),
        made_gaps: schema.add_i64_field(MADE_GAPS, FAST),
        sizes: schema.add_u64_field("sizes", FAST),
        sounds: schema.add_text_field("sounds", sounds),
    };
    (schema.build(), fields)
}

fn indexed(tokenizer: &str, record: IndexRecordOption) -> TextOptions {
    // Nothing is scored, and only scores need the norms.
    let indexing = TextFieldIndexing::default()
        .set_tokenizer(tokenizer)
        .set_index_option(record)
        .set_fieldnorms(false);
    TextOptions::default().set_indexing_options(indexing)
}

/// Opens the index in `folder`, or starts an empty one.
pub(super) fn open_index(folder: &Path) -> Result<(Index, Fields)> {
    std::fs::create_dir_all(folder)?;
    let directory = MmapDirectory::open(folder).map_err(Error::storage)?;
    let (schema, fields) = schema();
    let index = Index::open_or_create(directory, schema).map_err(|cause| match cause {
        TantivyError::SchemaError(_) => Error::projections_damaged(t!(
            "the search index has other fields than this version's",
            "检索索引的字段与本版本不符"
        )),
        cause => failure::of_index(cause),
    })?;
    index
        .tokenizers()
        .register(WORDS_TOKENIZER, Words::default());
    index
        .tokenizers()
        .register(SOUNDS_TOKENIZER, Sounds::default());
    Ok((index, fields))
}

fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_KEY_BYTES)]
}

/// The term of [`Fields::keys`] that a filter on this value looks for.
pub(super) fn facet_key(facet: Facet, value: &str) -> String {
    let folded = match facet {
        Facet::Location => number::key(value),
        _ => fold::key(value),
    };
    format!("{}{}", facet as u8, shortened(&folded))
}

/// As [`facet_key`], for a value that is hidden from viewers.
pub(super) fn restricted_key(facet: Facet, value: &str) -> String {
    format!("!{}", facet_key(facet, value))
}

/// The term of [`Fields::keys`] on an object whose years of making are hidden from viewers.
pub(super) const RESTRICTED_YEARS: &str = "!years";
/// Set in the first byte of a counted value that is hidden from viewers.
const RESTRICTED_BIT: u8 = 0x80;

/// The term of [`Fields::keys`] on an object of any standing but held, which nearly all have.
pub(super) fn standing_key(standing: Standing) -> String {
    format!("@{}", standing.code())
}

/// The term of [`Fields::keys`] for a whole title.
pub(super) fn title_key(title: &str) -> String {
    format!("t{}", shortened(&fold::key(&for_search(title))))
}

/// A value of [`Fields::sizes`]: the dimension's byte, then ten-thousandths of a centimetre or
/// gram.
pub(super) fn size_key(dimension: Dimension, size: f64) -> u64 {
    const SIZE_BITS: u32 = 56;
    let steps = (size * 1e4).round() as u64;
    ((dimension as u64) << SIZE_BITS) | steps.min((1 << SIZE_BITS) - 1)
}

/// A value of [`Fields::facets`].
pub(super) fn counted_value(facet: Facet, value: &str, is_restricted: bool) -> Vec<u8> {
    let mark = if is_restricted { RESTRICTED_BIT } else { 0 };
    [&[facet as u8 | mark], shortened(value).as_bytes()].concat()
}

/// Reads what [`counted_value`] wrote, unless it is restricted and the reader not `privileged`.
pub(super) fn read_counted_value(bytes: &[u8], privileged: bool) -> Option<(Facet, String)> {
    let (facet, value) = bytes.split_first()?;
    if facet & RESTRICTED_BIT != 0 && !privileged {
        return None;
    }
    let facet = *Facet::ALL.get(usize::from(facet & !RESTRICTED_BIT))?;
    Some((facet, String::from_utf8_lossy(value).into_owned()))
}
