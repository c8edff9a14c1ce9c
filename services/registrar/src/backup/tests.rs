use std::io::{self, Write};

use shiqu_domain::{Change, Code, Lang, Result};
use shiqu_journal::block::{Block, Leaf};

use super::parts::{BLOCKS, FILES, MANIFEST, Manifest, SECRETS, each_part};
use super::write::Packer;
use super::*;
use crate::audit::samples::{
    SampleLog, archive, has_chinese_cause, place, released, released_blocks, released_text, unknown,
};

/// The parts of a backup: each name, with its content.
struct Unpacked(Vec<(String, Vec<u8>)>);

impl Unpacked {
    fn of_the_first_release() -> Self {
        let mut parts = Vec::new();
        each_part(
            std::fs::File::open(released("backup.tar")).unwrap(),
            |mut part| {
                parts.push((part.name.clone(), part.bytes()?));
                Ok(())
            },
        )
        .unwrap();
        Self(parts)
    }

    fn of_blocks(blocks: &[Block]) -> Self {
        let part =
            |(sequence, block): (u64, &Block)| (format!("blocks/{sequence}"), block.encode());
        Self((1..).zip(blocks).map(part).collect())
    }

    fn named(&self, kind: &str) -> impl Iterator<Item = &Vec<u8>> {
        let parts = self
            .0
            .iter()
            .filter(move |(name, _)| name.starts_with(kind));
        parts.map(|(_, content)| content)
    }

    fn index_of_last(&self, kind: &str) -> usize {
        let index = self.0.iter().rposition(|(name, _)| name.starts_with(kind));
        index.unwrap()
    }

    fn last_mut(&mut self, kind: &str) -> &mut Vec<u8> {
        let index = self.index_of_last(kind);
        &mut self.0[index].1
    }

    fn claim_a_newer_format(&mut self) {
        let mut manifest: Manifest = serde_json::from_slice(self.last_mut(MANIFEST)).unwrap();
        manifest.format = Change::NEWEST_FORMAT + 1;
        *self.last_mut(MANIFEST) = serde_json::to_vec(&manifest).unwrap();
    }

    fn verify(&self) -> Result<Contents> {
        let mut tar = tar::Builder::new(Vec::new());
        for (name, content) in &self.0 {
            let mut header = tar::Header::new_gnu();
            header.set_size(content.len() as u64);
            tar.append_data(&mut header, name, &content[..]).unwrap();
        }
        verify_bytes(&tar.into_inner().unwrap())
    }
}

fn verify_bytes(bytes: &[u8]) -> Result<Contents> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    verify(file.path())
}

#[track_caller]
fn assert_fails<T>(outcome: Result<T>, code: Code) {
    let error = outcome.err().expect("it must fail");
    assert_eq!(error.code(), code, "{error}");
    let chinese = error.message(Lang::Zh);
    assert!(has_chinese_cause(&chinese), "{chinese}");
}

#[test]
fn the_backup_of_the_first_release_verifies() {
    let checkpoint = released_text("checkpoint");
    let contents = verify(&released("backup.tar")).unwrap();
    assert!(checkpoint.contains(&format!("\n{}\n{}\n", contents.position, contents.root)));
    assert!(contents.attachments > 0);
}

#[test]
fn the_same_register_gives_the_bytes_that_the_first_release_wrote() {
    let parts = Unpacked::of_the_first_release();
    let folder = tempfile::tempdir().unwrap();
    let copy = archive(folder.path(), &released_blocks());
    let last = parts.verify().unwrap().position;
    let secrets = serde_json::from_slice(parts.named(SECRETS).next().unwrap()).unwrap();

    let mut packer = Packer::new(Vec::new());
    let attachments = packer.add_log(&copy, last).unwrap();
    for (sha256, file) in attachments.iter().zip(parts.named(FILES)) {
        let size = file.len() as u64;
        packer.add_attachment(sha256, size, &file[..]).unwrap();
    }
    let written = packer.finish(&secrets).unwrap();

    assert!(written == std::fs::read(released("backup.tar")).unwrap());
}

#[test]
fn a_part_that_is_changed_or_missing_fails_the_verification() {
    for kind in [BLOCKS, FILES, SECRETS, MANIFEST] {
        let mut changed = Unpacked::of_the_first_release();
        *changed.last_mut(kind).last_mut().unwrap() ^= 1;
        assert_fails(changed.verify(), Code::VerificationFailed);

        let mut lacking = Unpacked::of_the_first_release();
        lacking.0.remove(lacking.index_of_last(kind));
        assert_fails(lacking.verify(), Code::VerificationFailed);
    }
}

#[test]
fn a_file_that_is_cut_short_or_is_no_backup_fails_the_verification() {
    let whole = std::fs::read(released("backup.tar")).unwrap();
    for bytes in [&whole[..whole.len() / 2 + 1], b"a letter", b""] {
        assert_fails(verify_bytes(bytes), Code::VerificationFailed);
    }
}

#[test]
fn a_file_that_is_not_there_is_unreadable() {
    assert_fails(verify(&released("none.tar")), Code::UnreadableFile);
}

#[test]
fn an_unknown_event_is_a_newer_format_only_under_its_seal() {
    let mut blocks = SampleLog::of_three().with(unknown(4)).blocks();
    assert_fails(Unpacked::of_blocks(&blocks).verify(), Code::NewerFormat);

    blocks[1].leaves[0] = Leaf(unknown(2));
    let forged = Unpacked::of_blocks(&blocks);
    assert_fails(forged.verify(), Code::VerificationFailed);
}

#[test]
fn the_manifests_format_hides_no_damage() {
    let mut parts = Unpacked::of_the_first_release();
    parts.claim_a_newer_format();
    assert_fails(parts.verify(), Code::NewerFormat);

    parts.last_mut(SECRETS).push(b' ');
    assert_fails(parts.verify(), Code::VerificationFailed);
}

#[test]
fn a_damaged_copy_is_not_backed_up() {
    let mut blocks = SampleLog::of_three().blocks();
    blocks[1].leaves[0] = Leaf(place(2, "别处"));
    let folder = tempfile::tempdir().unwrap();
    let copy = archive(folder.path(), &blocks);

    let added = Packer::new(Vec::new()).add_log(&copy, 3);

    assert_fails(added, Code::CopyDamaged);
}

#[test]
fn a_full_disk_is_reported_as_one() {
    struct FullDisk;
    impl Write for FullDisk {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let copy = archive(folder.path(), &SampleLog::of_three().blocks());

    let added = Packer::new(FullDisk).add_log(&copy, 3);

    assert_fails(added, Code::DiskFull);
}
