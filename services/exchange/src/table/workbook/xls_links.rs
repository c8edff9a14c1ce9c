//! The address in an XLS file's `HLink` record (MS-XLS 2.4.140, and MS-OSHARED 2.3.7.1).

use encoding_rs::{UTF_16LE, WINDOWS_1252};

/// The cells, a class id and a version stand before the flags.
const BYTES_BEFORE_FLAGS: usize = 8 + 16 + 4;
const CLASS_ID_BYTES: usize = 16;
// The flags that say which parts follow.
const HAS_MONIKER: u32 = 0x001;
const HAS_LOCATION: u32 = 0x008;
const HAS_DISPLAY_NAME: u32 = 0x010;
const HAS_FRAME_NAME: u32 = 0x080;
const MONIKER_IS_TEXT: u32 = 0x100;
// How the class ids of the two usual monikers start.
const URL_MONIKER: [u8; 4] = [0xE0, 0xC9, 0xEA, 0x79];
const FILE_MONIKER: [u8; 4] = [0x03, 0x03, 0x00, 0x00];
/// Between a file's path in a code page and that in Unicode.
const RESERVED_IN_FILE_MONIKER: usize = 2 + 2 + 16 + 4;

/// `None` for a link within the workbook, or a record that is cut short.
pub(super) fn address_in(record: &[u8]) -> Option<String> {
    let mut rest = Bytes(record.get(BYTES_BEFORE_FLAGS..)?);
    let flags = rest.long()?;
    for skipped in [HAS_DISPLAY_NAME, HAS_FRAME_NAME] {
        if flags & skipped != 0 {
            rest.counted_text()?;
        }
    }
    if flags & HAS_MONIKER == 0 {
        return None;
    }
    let mut address = if flags & MONIKER_IS_TEXT != 0 {
        rest.counted_text()?
    } else {
        rest.moniker()?
    };
    if flags & HAS_LOCATION != 0 {
        address = format!("{address}#{}", rest.counted_text()?);
    }
    Some(address)
}

/// What is left of a record.
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn long(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(*self.take(4)?.first_chunk()?))
    }

    /// The bytes that follow their length.
    fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.long()?;
        self.take(length as usize)
    }

    /// A text that follows its length in characters.
    fn counted_text(&mut self) -> Option<String> {
        let length = (self.long()? as usize).checked_mul(2)?;
        self.take(length).map(text_of)
    }

    fn moniker(&mut self) -> Option<String> {
        match *self.take(CLASS_ID_BYTES)?.first_chunk()? {
            URL_MONIKER => self.counted().map(text_of),
            FILE_MONIKER => self.file_path(),
            _ => None,
        }
    }

    fn file_path(&mut self) -> Option<String> {
        let levels_up = u16::from_le_bytes(*self.take(2)?.first_chunk()?);
        let (in_code_page, _) = WINDOWS_1252.decode_without_bom_handling(self.counted()?);
        self.take(RESERVED_IN_FILE_MONIKER)?;
        // It has a length and a key of its own before the text.
        let path = match self.counted()?.get(4 + 2..) {
            Some(in_unicode) => text_of(in_unicode),
            None => in_code_page.trim_end_matches('\0').to_owned(),
        };
        Some("..\\".repeat(usize::from(levels_up.min(64))) + &path)
    }
}

/// UTF-16, up to the first zero.
fn text_of(bytes: &[u8]) -> String {
    let (text, _) = UTF_16LE.decode_without_bom_handling(bytes);
    text.split('\0').next().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str) -> Vec<u8> {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }

    #[test]
    fn a_link_to_the_web_is_read_past_its_label_and_no_cut_of_it_panics() {
        let url = utf16("http://a/图\0");
        let record = [
            &[0; BYTES_BEFORE_FLAGS][..],
            &(HAS_MONIKER | HAS_DISPLAY_NAME).to_le_bytes(),
            &3_u32.to_le_bytes(),
            &utf16("查看\0"),
            &URL_MONIKER,
            &[0; CLASS_ID_BYTES - 4],
            &(url.len() as u32).to_le_bytes(),
            &url,
        ]
        .concat();

        assert_eq!(address_in(&record).unwrap(), "http://a/图");
        for length in 0..record.len() {
            assert_eq!(address_in(&record[..length]), None);
        }
    }
}
