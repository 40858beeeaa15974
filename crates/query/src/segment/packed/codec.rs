//! Decoding one zstd frame: in Rust, or with the feature `zstd` by the C library.

use std::io::Read;

use lzindex_format::limits::MAX_FRAME_LEN;
use lzindex_succinct::{Damaged, Result, ensure};
use ruzstd::decoding::{BlockDecodingStrategy, Dictionary, FrameDecoder};

const UNREADABLE: Damaged = Damaged("a frame cannot be decoded");
const WRONG_LEN: &str = "a frame's text has the wrong length";

/// The state of one thread's decoder.
#[derive(Default)]
pub(super) struct Codec {
    #[cfg(feature = "zstd")]
    context: Option<zstd_safe::DCtx<'static>>,
    /// With the id of the segment whose dictionary it has, and zstd's id of that.
    portable: Option<(Box<FrameDecoder>, u64, Option<u32>)>,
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
        #[cfg(feature = "zstd")]
        if let Some(context) = self.context() {
            // The library would take further frames, and any bytes as a dictionary. The other decoder does not.
            const DICTIONARY_MAGIC: [u8; 4] = zstd_safe::MAGIC_DICTIONARY.to_le_bytes();
            let is_one_frame = zstd_safe::find_frame_compressed_size(frame) == Ok(frame.len());
            ensure(
                is_one_frame && (dictionary.is_empty() || dictionary.starts_with(&DICTIONARY_MAGIC)),
                UNREADABLE.0,
            )?;
            let declared_len = zstd_safe::get_frame_content_size(frame).ok().flatten();
            ensure(declared_len == Some(text.len() as u64), WRONG_LEN)?;
            let len = context.decompress_using_dict(text, frame, dictionary).map_err(|_| UNREADABLE)?;
            return ensure(len == text.len(), WRONG_LEN);
        }
        self.decode_portably(segment, dictionary, frame, text)
    }

    #[cfg(feature = "zstd")]
    fn context(&mut self) -> Option<&mut zstd_safe::DCtx<'static>> {
        if self.context.is_none() && !lzindex_succinct::is_portable_demanded() {
            self.context = zstd_safe::DCtx::try_create();
        }
        self.context.as_mut()
    }

    fn decode_portably(
        &mut self,
        segment: u64,
        dictionary: &[u8],
        mut frame: &[u8],
        text: &mut [u8],
    ) -> Result<()> {
        let (decoder, _, dictionary_id) = match &mut self.portable {
            Some(known) if known.1 == segment => known,
            other => {
                let mut decoder = Box::new(FrameDecoder::new());
                decoder.set_max_window_size(MAX_FRAME_LEN as u64);
                let mut dictionary_id = None;
                if !dictionary.is_empty() {
                    let dictionary = Dictionary::decode_dict(dictionary).map_err(|_| UNREADABLE)?;
                    dictionary_id = Some(dictionary.id);
                    decoder.add_dict(dictionary).map_err(|_| UNREADABLE)?;
                }
                other.insert((decoder, segment, dictionary_id))
            }
        };
        decoder.reset(&mut frame).map_err(|_| UNREADABLE)?;
        // Unlike the library, this decoder does not hold a frame to the length in its header.
        ensure(decoder.content_size() == text.len() as u64, WRONG_LEN)?;
        if let Some(id) = *dictionary_id {
            decoder.force_dict(id).map_err(|_| UNREADABLE)?;
        }
        let enough = BlockDecodingStrategy::UptoBytes(text.len() + 1);
        let is_finished = decoder.decode_blocks(&mut frame, enough).map_err(|_| UNREADABLE)?;
        ensure(is_finished && frame.is_empty() && decoder.can_collect() == text.len(), WRONG_LEN)?;
        decoder.read_exact(text).map_err(|_| UNREADABLE)
    }
}
