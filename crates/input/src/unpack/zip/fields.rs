//! Reading the little-endian fields of a zip record, one after another.

/// The bytes that are still to be read.
pub(super) struct Fields<'b>(pub(super) &'b [u8]);

impl<'b> Fields<'b> {
    /// The fields of `record`, if it starts with this `signature`.
    pub(super) fn after(signature: &[u8], record: &'b [u8]) -> Option<Self> {
        record.strip_prefix(signature).map(Fields)
    }

    /// The field with this `id` among the `extra` fields of a header.
    pub(super) fn extra(id: u16, extra: &'b [u8]) -> Option<Self> {
        let mut fields = Fields(extra);
        loop {
            let field_id = fields.u16()?;
            let len = fields.u16()?;
            let field = fields.bytes(len.into())?;
            if field_id == id {
                return Some(Fields(field));
            }
        }
    }

    pub(super) fn bytes(&mut self, len: usize) -> Option<&'b [u8]> {
        self.0.split_off(..len)
    }

    pub(super) fn u8(&mut self) -> Option<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn array<const LEN: usize>(&mut self) -> Option<[u8; LEN]> {
        self.bytes(LEN)?.try_into().ok()
    }
}
