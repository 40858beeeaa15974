//! Scans over balanced parentheses, 56 at a time. A one bit opens and a zero bit closes.

/// The parentheses in one scan: what an unaligned 8-byte load always covers, in whole bytes.
pub(crate) const WINDOW: usize = 56;

/// `[excess][byte]`: the bits after which the excess is zero. From 9 up there are none.
static RETURNS: [[u8; 256]; 10] = {
    let mut table = [[0; 256]; 10];
    let mut entry = 0;
    while entry < 9 * 256 {
        let (mut excess, byte, mut bit) = (entry as i32 / 256, entry % 256, 0);
        while bit < 8 {
            excess += if byte >> bit & 1 == 1 { 1 } else { -1 };
            table[entry / 256][byte] |= ((excess == 0) as u8) << bit;
            bit += 1;
        }
        entry += 1;
    }
    table
};

/// `[closes][byte]`: reading from the top bit down with `closes` closes pending, the opens that stay unmatched.
static UNMATCHED_OPENS: [[u8; 256]; 9] = {
    let mut table = [[0; 256]; 9];
    let mut entry = 0;
    while entry < 9 * 256 {
        let (mut closes, byte, mut bit) = (entry / 256, entry % 256, 8);
        while bit > 0 {
            bit -= 1;
            if byte >> bit & 1 == 0 {
                closes += 1;
            } else if closes > 0 {
                closes -= 1;
            } else {
                table[entry / 256][byte] |= 1 << bit;
            }
        }
        entry += 1;
    }
    table
};

/// `[byte]`: how many of its opens, and how many of its closes, have no partner within it.
static UNMATCHED_COUNTS: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        let opens = UNMATCHED_OPENS[0][byte].count_ones();
        table[byte] = [opens as u8, (opens + 8 - 2 * (byte as u8).count_ones()) as u8];
        byte += 1;
    }
    table
};

/// Reads a window upwards and returns the bits after which `excess`, opens less closes, is zero:
/// starting from zero at a node, these close that node and each of its later siblings.
#[inline(always)]
pub(crate) fn sibling_closes(window: u64, excess: &mut usize) -> u64 {
    let mut closes = 0;
    for shift in (0..WINDOW).step_by(8) {
        let byte = (window >> shift) as u8;
        closes |= u64::from(RETURNS[(*excess).min(9)][usize::from(byte)]) << shift;
        *excess = excess.wrapping_add(2 * byte.count_ones() as usize).wrapping_sub(8);
    }
    closes
}

/// Reads a window downwards and returns the opens that none of the `pending` closes, nor any close
/// in the window, matches: starting from zero at a node, these open its ancestors.
#[inline(always)]
pub(crate) fn ancestor_opens(window: u64, pending: &mut usize) -> u64 {
    let mut opens = 0;
    for place in (0..WINDOW / 8).rev() {
        let byte = usize::from((window >> (8 * place)) as u8);
        opens |= u64::from(UNMATCHED_OPENS[(*pending).min(8)][byte]) << (8 * place);
        let [byte_opens, byte_closes] = UNMATCHED_COUNTS[byte];
        *pending = pending.saturating_sub(byte_opens.into()) + usize::from(byte_closes);
    }
    opens
}
