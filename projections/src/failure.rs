//! Tells damage to the projections, which a rebuild mends, from other failures of storage.

use std::io;

use shiqu_domain::{Error, t};
use tantivy::TantivyError;
use tantivy::directory::error::OpenReadError;

/// `PROJECTIONS_DAMAGED` if RocksDB found corruption, and otherwise a failure of storage.
pub(crate) fn of_store(cause: rocksdb::Error) -> Error {
    if cause.kind() != rocksdb::ErrorKind::Corruption {
        return Error::storage(cause);
    }
    Error::projections_damaged(t!(
        "their files fail a check: {cause}",
        "数据文件未通过校验［{cause}］"
    ))
}

/// `PROJECTIONS_DAMAGED`, for stored bytes that are not a value of their table.
pub(crate) fn of_value(cause: postcard::Error) -> Error {
    Error::projections_damaged(t!(
        "a stored value cannot be read: {cause}",
        "有一项存储的数据无法读取［{cause}］"
    ))
}

/// `PROJECTIONS_DAMAGED` if the files of the search index are not as tantivy wrote them, and
/// otherwise a failure of storage.
pub(crate) fn of_index(cause: TantivyError) -> Error {
    if !is_index_damaged(&cause) {
        return Error::storage(cause);
    }
    Error::projections_damaged(t!(
        "the search index cannot be read: {cause}",
        "检索索引无法读取［{cause}］"
    ))
}

fn is_index_damaged(cause: &TantivyError) -> bool {
    match cause {
        TantivyError::IoError(cause)
        | TantivyError::OpenReadError(OpenReadError::IoError {
            io_error: cause, ..
        }) => matches!(
            cause.kind(),
            io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof
        ),
        TantivyError::DataCorruption(_)
        | TantivyError::DeserializeError(_)
        | TantivyError::IncompatibleIndex(_)
        | TantivyError::OpenReadError(
            OpenReadError::FileDoesNotExist(_) | OpenReadError::IncompatibleIndex(_),
        ) => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    #[test]
    fn the_index_is_damaged_only_if_its_bytes_are_wrong() {
        let code_of = |cause: io::Error| of_index(cause.into()).code();
        assert_eq!(
            code_of(io::ErrorKind::InvalidData.into()),
            Code::ProjectionsDamaged
        );
        assert_eq!(
            code_of(io::ErrorKind::PermissionDenied.into()),
            Code::StorageFailed
        );
        assert_eq!(
            code_of(io::Error::other("No space left on device")),
            Code::DiskFull
        );

        let bad_query = TantivyError::InvalidArgument("a bad query".into());
        assert_eq!(of_index(bad_query).code(), Code::StorageFailed);
    }
}
