//! Decoding one zstd frame: in Rust, or with the feature `zstd` by the C library.

use std::io::Read;

use lzindex_format::RestBlock;
use lzindex_format::limits::{MAX_DICTIONARY_LEN, MAX_FRAME_LEN};
use lzindex_succinct::{Damaged, Result, ensure};
use ruzstd::decoding::{BlockDecodingStrategy, Dictionary, FrameDecoder};

const UNREADABLE: Damaged = Damaged("a frame cannot be decoded");
const WRONG_LEN: &str = "a frame's text has the wrong length";
/// What starts a dictionary that has tables, where ours is plain content.
const DICTIONARY_MAGIC: [u8; 4] = [0x37, 0xa4, 0x30, 0xec];
const DICTIONARY_ID: u32 = 1;
/// The first offsets that a frame repeats, by RFC 8878.
const REPEATED_OFFSETS: [u32; 3] = [1, 4, 8];

/// Decodes a block of rests. **Internal:** the builder needs this, and it may change in any release.
#[doc(hidden)]
pub fn decode_rests(stored: &[u8]) -> Result<RestBlock> {
    let mut codec = Codec::default();
    RestBlock::decode(stored, |frame, text| codec.decode(0, &[], frame, text))
}

/// The state of one thread's decoder.
#[derive(Default)]
pub(super) struct Codec {
    /// The id of the segment whose dictionary it has.
    segment: Option<u64>,
    portable: Option<Box<FrameDecoder>>,
    #[cfg(feature = "zstd")]
    context: Option<zstd_safe::DCtx<'static>>,
    /// The dictionary, and room for a frame. If the one runs on into the other, the library is spared a call for
    /// each match in the dictionary, which was a sixth of a search of the Linux tree.
    #[cfg(feature = "zstd")]
    window: Vec<u8>,
}

impl Codec {
    /// Fills `text`, and fails unless the frame has just that much. `dictionary` is that of the `segment` with this id.
    pub(super) fn decode(
        &mut self,
        segment: u64,
        dictionary: &[u8],
        frame: &[u8],
        text: &mut [u8],
    ) -> Result<()> {
        let is_possible =
            dictionary.len() <= MAX_DICTIONARY_LEN && !dictionary.starts_with(&DICTIONARY_MAGIC);
        ensure(is_possible, "the dictionary is impossible")?;
        if self.segment.replace(segment) != Some(segment) {
            self.portable = None;
            #[cfg(feature = "zstd")]
            dictionary.clone_into(&mut self.window);
        }
        #[cfg(feature = "zstd")]
        {
            if self.context.is_none() && !lzindex_succinct::is_portable_demanded() {
                self.context = zstd_safe::DCtx::try_create();
            }
            if let Some(context) = &mut self.context {
                // The library would take further frames. The other decoder does not.
                ensure(zstd_safe::find_frame_compressed_size(frame) == Ok(frame.len()), UNREADABLE.0)?;
                let declared_len = zstd_safe::get_frame_content_size(frame).ok().flatten();
                ensure(declared_len == Some(text.len() as u64), WRONG_LEN)?;
                self.window.resize(self.window.len().max(dictionary.len() + text.len()), 0);
                let (dictionary, room) = self.window.split_at_mut(dictionary.len());
                let room = &mut room[..text.len()];
                let len = context.decompress_using_dict(room, frame, dictionary).map_err(|_| UNREADABLE)?;
                text.copy_from_slice(room);
                return ensure(len == text.len(), WRONG_LEN);
            }
        }
        self.decode_portably(dictionary, frame, text)
    }

    fn decode_portably(&mut self, dictionary: &[u8], mut frame: &[u8], text: &mut [u8]) -> Result<()> {
        let decoder = match &mut self.portable {
            Some(decoder) => decoder,
            none => {
                let mut decoder = Box::new(FrameDecoder::new());
                decoder.set_max_window_size(MAX_FRAME_LEN as u64);
                let dictionary = Dictionary {
                    id: DICTIONARY_ID,
                    fse: Default::default(),
                    huf: Default::default(),
                    dict_content: dictionary.to_vec(),
                    offset_hist: REPEATED_OFFSETS,
                };
                decoder.add_dict(dictionary).map_err(|_| UNREADABLE)?;
                none.insert(decoder)
            }
        };
        decoder.reset(&mut frame).map_err(|_| UNREADABLE)?;
        // Unlike the library, this decoder does not hold a frame to the length in its header.
        ensure(decoder.content_size() == text.len() as u64, WRONG_LEN)?;
        decoder.force_dict(DICTIONARY_ID).map_err(|_| UNREADABLE)?;
        let enough = BlockDecodingStrategy::UptoBytes(text.len() + 1);
        let is_finished = decoder.decode_blocks(&mut frame, enough).map_err(|_| UNREADABLE)?;
        ensure(is_finished && frame.is_empty() && decoder.can_collect() == text.len(), WRONG_LEN)?;
        decoder.read_exact(text).map_err(|_| UNREADABLE)
    }
}
