/// What a section belongs to. A structure is stored as one section for each of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub enum Structure {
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
}

/// Each structure with its name and number of parts.
const STRUCTURES: [(Structure, &str, u16); 17] = [
    (Structure::Manifest, "manifest", 1),
    (Structure::Segments, "segments", 4),
    (Structure::Documents, "documents", 6),
    (Structure::Names, "names", 2),
    (Structure::Origins, "origins", 2),
    (Structure::Alphabet, "alphabet", 1),
    (Structure::LzTrie, "lztrie", 7),
    (Structure::Node, "node", 1),
    (Structure::Ids, "ids", 1),
    (Structure::Shortcuts, "shortcuts", 4),
    (Structure::RevTrie, "revtrie", 7),
    (Structure::RevRanks, "revtrie-ranks", 4),
    (Structure::RevSums, "revtrie-sums", 4),
    (Structure::Range, "range", 3),
    (Structure::PhraseEnds, "phrase-ends", 4),
    (Structure::Newlines, "newlines", 4),
    (Structure::RevReach, "revtrie-reach", 1),
];

/// The name of the structure numbered `number`, if this release knows it and its part `part`.
pub(crate) fn name_of(number: u16, part: u16) -> Option<&'static str> {
    STRUCTURES.iter().find(|(known, _, parts)| *known as u16 == number && part < *parts).map(|known| known.1)
}
