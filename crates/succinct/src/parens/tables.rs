//! What a scan finds in each byte of parentheses.

/// From this excess up, the eight closes of a byte cannot bring it to zero.
pub(super) const OUT_OF_REACH: usize = 9;

/// `[excess][byte]`: reading from bit 0 up with this excess so far, the bits after which it is zero.
pub(super) static ZERO_EXCESS: [[u8; 256]; OUT_OF_REACH + 1] = {
    let mut table = [[0; 256]; OUT_OF_REACH + 1];
    let mut excess = 0;
    while excess < OUT_OF_REACH {
        let mut byte = 0;
        while byte < 256 {
            table[excess][byte] = zero_excess(byte as u8, excess as i32);
            byte += 1;
        }
        excess += 1;
    }
    table
};

/// `[pending][byte]`: reading from the top bit down with so many closes pending, the opens that stay
/// unmatched. Eight closes match all that a byte can open.
pub(super) static UNMATCHED_OPENS: [[u8; 256]; 9] = {
    let mut table = [[0; 256]; 9];
    let mut pending = 0;
    while pending < table.len() {
        let mut byte = 0;
        while byte < 256 {
            table[pending][byte] = unmatched_opens(byte as u8, pending);
            byte += 1;
        }
        pending += 1;
    }
    table
};

/// How many parentheses of a byte have no partner within it.
#[derive(Clone, Copy)]
pub(super) struct Unmatched {
    pub(super) opens: u8,
    pub(super) closes: u8,
}

pub(super) static UNMATCHED_COUNTS: [Unmatched; 256] = {
    let mut table = [Unmatched { opens: 0, closes: 0 }; 256];
    let mut byte = 0;
    while byte < 256 {
        let opens = UNMATCHED_OPENS[0][byte].count_ones();
        let pairs = (byte as u8).count_ones() - opens;
        let closes = (byte as u8).count_zeros() - pairs;
        table[byte] = Unmatched { opens: opens as u8, closes: closes as u8 };
        byte += 1;
    }
    table
};

const fn is_open(byte: u8, bit: u32) -> bool {
    (byte >> bit) & 1 == 1
}

const fn zero_excess(byte: u8, mut excess: i32) -> u8 {
    let mut found = 0;
    let mut bit = 0;
    while bit < u8::BITS {
        excess += if is_open(byte, bit) { 1 } else { -1 };
        if excess == 0 {
            found |= 1 << bit;
        }
        bit += 1;
    }
    found
}

const fn unmatched_opens(byte: u8, mut pending: usize) -> u8 {
    let mut found = 0;
    let mut bit = u8::BITS;
    while bit > 0 {
        bit -= 1;
        if !is_open(byte, bit) {
            pending += 1;
        } else if pending > 0 {
            pending -= 1;
        } else {
            found |= 1 << bit;
        }
    }
    found
}
