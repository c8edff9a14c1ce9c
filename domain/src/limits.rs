//! The stated limits on input. `docs/operations.md` lists them.

/// Characters in one field or one text of a command.
pub const TEXT_CHARS: usize = 200_000;
/// Characters in a registration number, an id, a user name, a term or a level of a place.
pub const NAME_CHARS: usize = 200;
/// Characters in a reason, which is stored with every event of its command.
pub const REASON_CHARS: usize = 2_000;
/// Fields in one record, at all depths.
pub const RECORD_FIELDS: usize = 20_000;
/// Levels of fields inside fields.
pub const FIELD_DEPTH: usize = 24;
/// Objects named by one command.
pub const COMMAND_OBJECTS: usize = 5_000;
/// Levels in the tree of places.
pub const PLACE_DEPTH: usize = 12;
/// Bytes in one attachment.
pub const ATTACHMENT_BYTES: u64 = 512 << 20;
/// Bytes in all the files of one import.
pub const IMPORT_BYTES: u64 = 8 << 30;
/// Bytes that a workbook may unpack to.
pub const UNPACKED_WORKBOOK_BYTES: u64 = 1 << 30;
/// Bytes in one row of a table or one record of a VRA file.
pub const ROW_BYTES: usize = 4 << 20;
/// Columns in a table; Excel's own limit.
pub const TABLE_COLUMNS: usize = 16_384;
/// Bytes in one gRPC request or posted form.
pub const MESSAGE_BYTES: usize = 4 << 20;
/// Commands waiting for the log on one node.
pub const QUEUED_COMMANDS: usize = 4_096;
/// Rows in one page of a list.
pub const PAGE_ROWS: usize = 5_000;
/// The lists and exports of a past moment that a node works on or keeps waiting. Each holds a
/// thread.
pub const LISTS_OF_THE_PAST: usize = 16;
/// The imports and exports of the log that a node streams over gRPC at once. Each holds a thread.
pub const STREAMED_JOBS: usize = 64;
/// The entries of each kind that the access record keeps.
pub const ACCESS_ENTRIES: u32 = 100_000;
