//! A checked handle on a damaged file answers rightly or fails.

use std::fs;
use std::ops::ControlFlow;
use std::os::unix::fs::FileExt;

use lzindex_builder::{BuildOptions, Copies, Profile};
use lzindex_query::{DocumentId, Error, FormatError, Index, Needle, Pattern};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

const SECTOR: usize = 4096;
const KINDS_OF_CALL: usize = 7;

/// One of each kind of call, with its answer as text.
fn ask(index: &Index, kind: usize, needle: &[u8], document: DocumentId) -> Result<String, Error> {
    Ok(match kind {
        0 => format!("{:?}", index.count(needle)?),
        1 => format!("{:?}", index.locate(needle)?),
        2 => format!("{:?}", index.locate(Needle::new(needle).hole(needle[needle.len() / 2]))?),
        3 => format!("{:?}", index.count_each(&[needle, &needle[1..]])?),
        4 => {
            let mut lines = String::new();
            let pattern = Pattern::literal(needle.split(|&byte| byte == b'\n').next().unwrap())?;
            index.lines(&pattern).context(1, 0).for_each(|line| {
                lines += &format!("{:?}", (line.document, line.number, line.offset, line.text));
                if lines.len() < 2000 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            lines
        }
        5 => {
            let len = index.document(document)?.len();
            format!("{:?}", index.extract(document, len / 3..len.min(len / 3 + 200))?)
        }
        _ => {
            let document = index.document(document)?;
            let name = document.name()?;
            format!("{:?}", (index.find_document(&name)?, name, document.len(), document.modified()?))
        }
    })
}

#[derive(Default, Debug)]
struct Tally {
    right: usize,
    refused: usize,
    wrong_unchecked: usize,
}

fn check_damaged_files(
    rng: &mut SmallRng,
    documents: &[Vec<u8>],
    options: BuildOptions,
    files: usize,
) -> Tally {
    let built = build(documents, options);
    let text = documents.concat();
    let intact = fs::read(&built.path).unwrap();
    let content_len = intact.len() - built.index.info().parity_bytes as usize;
    let path = built.path.with_extension("damaged");
    fs::write(&path, &intact).unwrap();
    let file = fs::File::options().write(true).open(&path).unwrap();
    let mut tally = Tally::default();
    for _ in 0..files {
        let at = rng.random_range(0..content_len);
        let sector = at / SECTOR * SECTOR..intact.len().min((at / SECTOR + 1) * SECTOR);
        let (start, bytes) = match rng.random_range(0..3) {
            0 => (at, vec![intact[at] ^ 1 << rng.random_range(0..8)]),
            1 => (sector.start, vec![0; sector.len()]),
            _ => (sector.start, random_bytes(rng, sector.len())),
        };
        file.write_all_at(&bytes, start as u64).unwrap();
        if let Ok(unchecked) = Index::open(&path) {
            for kind in 0..KINDS_OF_CALL {
                let needle = &text[rng.random_range(0..text.len() - 40)..][..rng.random_range(5..40)];
                let document = DocumentId::new(rng.random_range(0..documents.len()));
                let unchecked = unchecked.with_plan(PLANS[[0, 0, 1, 1, 1, 2][rng.random_range(0..6)]]);
                let expected = ask(&built.index, kind, needle, document).unwrap();
                match unchecked.checked().and_then(|index| ask(&index, kind, needle, document)) {
                    Ok(answer) => {
                        assert!(answer == expected, "byte {at}, call {kind}");
                        tally.right += 1;
                    }
                    Err(Error::Format(FormatError::Damaged(_))) => {
                        tally.refused += 1;
                        let silent = ask(&unchecked, kind, needle, document);
                        tally.wrong_unchecked += usize::from(silent.is_ok_and(|answer| answer != expected));
                    }
                    Err(error) => panic!("{error}"),
                }
            }
        }
        file.write_all_at(&intact[start..start + bytes.len()], start as u64).unwrap();
    }
    tally
}

/// `LZINDEX_DAMAGED_FILES` sets their number.
#[test]
fn no_answer_is_wrong() {
    let files: usize = std::env::var("LZINDEX_DAMAGED_FILES").map_or(720, |number| number.parse().unwrap());
    let mut rng = SmallRng::seed_from_u64(97);
    let text = random_text(&mut rng, b"aabbcde \n", 120_000);
    let mut ordinary = cut(&mut rng, &text, 700);
    ordinary.push(random_bytes(&mut rng, 12_000));
    let versions = history(&mut rng, text[..6000].to_vec(), 20);
    let tiny_copies = with_tiny_copies(&mut rng, BuildOptions::new());
    let cases = [
        (&ordinary, BuildOptions::new().copies(Copies::Never)),
        (&ordinary, BuildOptions::new().profile(Profile::Fast).segment_size(50_000)),
        (&ordinary, without_parity()),
        (&ordinary, BuildOptions::new().profile(Profile::Small).segment_size(50_000)),
        (&versions, tiny_copies.clone()),
        (&versions, tiny_copies.profile(Profile::Small).segment_size(3000)),
    ];
    for (documents, options) in cases.clone() {
        let tally = check_damaged_files(&mut rng, documents, options, files / cases.len());
        println!("{tally:?}");
        // Damage that a call does not read must not fail it, and the damage must matter.
        assert!(tally.right > tally.refused / 4 && tally.wrong_unchecked > 0, "{tally:?}");
    }
}

#[test]
fn only_the_sectors_that_are_read_are_verified() {
    let document = random_bytes(&mut SmallRng::seed_from_u64(98), 100_000);
    let built = build(&[&document], BuildOptions::new());
    let mut file = fs::read(&built.path).unwrap();
    let at = memchr::memmem::find(&file, &document[50_000..50_020]).unwrap();
    file[at] ^= 1;
    // One copy of the table is enough.
    let len = file.len();
    file[len - 2 * SECTOR..].fill(0);
    let path = built.path.with_extension("damaged");
    fs::write(&path, file).unwrap();

    let index = Index::open(&path).unwrap().checked().unwrap();
    let extract = |range| index.extract(DocumentId::new(0), range);
    let sector_start = (50_000 - at % SECTOR) as u64;
    assert_eq!(extract(20_000..sector_start).unwrap(), document[20_000..sector_start as usize]);
    assert!(extract(sector_start + SECTOR as u64..90_000).is_ok());
    let error = extract(sector_start..sector_start + 1).unwrap_err();
    assert!(error.to_string().contains("lzindex repair"), "{error}");
}
