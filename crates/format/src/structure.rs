/// What a section belongs to. A structure is stored as one section for each of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub enum Structure {
    /// No section: the header and the tables of sections.
    Headers = 0,
    /// No section: the checksums of sectors and the parity, which follow the catalog.
    Parity = u16::MAX - 1,
    /// No section: blocks that later updates have superseded.
    Superseded = u16::MAX - 2,
    /// A section that a later release added, and that this one skips.
    Unknown = u16::MAX,
    /// Options and totals of the whole file.
    Manifest = 1,
    /// Where each segment is.
    Segments = 2,
    /// Where each document's text is.
    Documents = 3,
    /// Each document's name.
    Names = 4,
    /// What the documents were read from.
    Origins = 5,
    /// Which stretches of the text are copies, and where the others are stored.
    Copies = 6,
    /// Which copies have each position in their source.
    CopySources = 7,
    /// How many positions in copies each stored position stands for.
    CopyWeights = 8,
    /// The rest of each record's header.
    Descriptions = 9,
    /// The paths and flags that documents were added by.
    Recipes = 10,
    /// What tells, without reading a document's file, that it has not changed.
    Stamps = 11,
    /// Hashes of the notes that updates have given.
    Notes = 12,
    /// The catalog beneath an appended one, and the documents that it drops.
    Below = 13,
    /// New origins and stamps for documents of the catalogs beneath.
    Amendments = 14,
    /// Folders, symbolic links, and which files are hard links of each other.
    Tree = 15,
    /// The bytes that occur in a segment.
    Alphabet = 16,
    /// The trie of the phrases.
    LzTrie = 17,
    /// Phrase to LZTrie preorder.
    Node = 18,
    /// LZTrie preorder to phrase, stored whole.
    Ids = 19,
    /// LZTrie preorder to phrase, as shortcuts through `Node`.
    Shortcuts = 20,
    /// The top of the trie of the reversed phrases.
    RevTrie = 21,
    /// The rank at each parenthesis of RevTrie.
    RevRanks = 22,
    /// The sum of the LZTrie subtree sizes of the phrases that are left at the RevTrie nodes before each.
    RevSums = 23,
    /// A phrase's rank against the next phrase's preorder.
    Range = 24,
    /// The text offset at which each phrase ends.
    PhraseEnds = 25,
    /// The phrase that holds each line feed.
    Newlines = 26,
    /// How much longer than each RevTrie node the phrases that are left at it are.
    RevReach = 27,
    /// Text that is kept as it is, outside the LZ-index.
    Plain = 28,
    /// A packed segment's text, in zstd frames.
    Frames = 29,
    /// The dictionary that those share.
    Dictionary = 30,
    /// Where its documents end.
    Separators = 31,
    /// The frames that hold each gram.
    Grams = 32,
    /// What records have besides their names, descriptions and texts.
    Rests = 33,
}

/// A structure that sections can belong to.
struct Known {
    structure: Structure,
    name: &'static str,
    parts: u16,
}

const fn known(structure: Structure, name: &'static str, parts: u16) -> Known {
    Known { structure, name, parts }
}

const KNOWN: &[Known] = &[
    known(Structure::Headers, "headers", 0),
    known(Structure::Parity, "parity", 0),
    known(Structure::Superseded, "superseded", 0),
    known(Structure::Manifest, "manifest", 1),
    known(Structure::Segments, "segments", 5),
    known(Structure::Documents, "documents", 6),
    known(Structure::Names, "names", 2),
    known(Structure::Origins, "origins", 2),
    known(Structure::Copies, "copies", 25),
    known(Structure::CopySources, "copy-sources", 11),
    known(Structure::CopyWeights, "copy-weights", 7),
    known(Structure::Descriptions, "descriptions", 2),
    known(Structure::Recipes, "recipes", 3),
    known(Structure::Stamps, "stamps", 6),
    known(Structure::Notes, "notes", 1),
    known(Structure::Below, "below", 3),
    known(Structure::Amendments, "amendments", 4),
    known(Structure::Tree, "tree", 7),
    known(Structure::Alphabet, "alphabet", 1),
    known(Structure::LzTrie, "lztrie", 7),
    known(Structure::Node, "node", 1),
    known(Structure::Ids, "ids", 1),
    known(Structure::Shortcuts, "shortcuts", 4),
    known(Structure::RevTrie, "revtrie", 7),
    known(Structure::RevRanks, "revtrie-ranks", 4),
    known(Structure::RevSums, "revtrie-sums", 4),
    known(Structure::Range, "range", 3),
    known(Structure::PhraseEnds, "phrase-ends", 4),
    known(Structure::Newlines, "newlines", 4),
    known(Structure::RevReach, "revtrie-reach", 1),
    known(Structure::Plain, "plain", 8),
    known(Structure::Frames, "frames", 7),
    known(Structure::Dictionary, "dictionary", 1),
    known(Structure::Separators, "separators", 4),
    known(Structure::Grams, "grams", 7),
    known(Structure::Rests, "rests", 5),
];

impl Structure {
    /// The structure numbered `number`, if this release knows it and its part `part`.
    pub(crate) fn of_section(number: u16, part: u16) -> Structure {
        let found = KNOWN.iter().find(|known| known.structure as u16 == number && part < known.parts);
        found.map_or(Structure::Unknown, |known| known.structure)
    }

    /// Its name in the format's specification.
    pub fn name(self) -> &'static str {
        KNOWN.iter().find(|known| known.structure == self).map_or("unknown", |known| known.name)
    }
}
