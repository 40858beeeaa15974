/// Knuth, Morris and Pratt's table. Entry `len` is the length of the longest *border* of `bytes[..len]`:
/// a shorter string that both starts and ends it. `bytes` must be shorter than 4 GiB.
pub fn borders(bytes: &[u8]) -> Vec<u32> {
    let mut borders = vec![0; bytes.len() + 1];
    for len in 2..=bytes.len() {
        let last = bytes[len - 1];
        let mut border = borders[len - 1] as usize;
        while border > 0 && bytes[border] != last {
            border = borders[border] as usize;
        }
        if bytes[border] == last {
            border += 1;
        }
        borders[len] = border as u32;
    }
    borders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn borders_agree_with_comparing_every_length() {
        for bits in 0..1 << 10 {
            let bytes: Vec<u8> = (0..10).map(|place| (bits >> place & 1) as u8).collect();
            for (len, &border) in borders(&bytes).iter().enumerate() {
                let longest = (0..len).rfind(|&border| bytes[..len].ends_with(&bytes[..border]));
                assert_eq!(border as usize, longest.unwrap_or(0));
            }
        }
    }
}
