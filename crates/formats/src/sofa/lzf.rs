//! LZF, the compression that h5py brings with it.

/// `None` if the data is damaged, or unpacks to more than `most` bytes.
pub(super) fn unpack(mut packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let (length, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if length == 0 {
            bytes.extend_from_slice(packed.split_off(..=low_bits)?);
        } else {
            let more = if length == 7 { usize::from(*packed.split_off_first()?) } else { 0 };
            let back = (low_bits << 8) + usize::from(*packed.split_off_first()?) + 1;
            let start = bytes.len().checked_sub(back)?;
            // A repeat may run on into what it has just written.
            (start..start + length + more + 2).for_each(|at| bytes.push(bytes[at]));
        }
        if bytes.len() > most {
            return None;
        }
    }
    Some(bytes)
}
