//! Respells VHDL's numbers as C's, and blanks its comments. Every byte keeps its place.

use super::word::find;

pub fn respell(bytes: &mut [u8]) {
    let has = |word: &[u8]| bytes.windows(word.len()).any(|window| window.eq_ignore_ascii_case(word));
    let has_comments = has(b"std_logic") || has(b"downto") || has(b"end case");
    for place in 0..bytes.len() {
        let starts_word =
            place == 0 || !(bytes[place - 1].is_ascii_alphanumeric() || b"\"'\\".contains(&bytes[place - 1]));
        let (opening, closer) = match &bytes[place..] {
            [b'-', b'-', ..] if has_comments => {
                let end = find(bytes, place, b"\n");
                bytes[place..end].fill(b' ');
                continue;
            }
            [b'x' | b'X', b'"', ..] if starts_word => (&b"0x"[..], b'"'),
            [b'1', b'6', b'#', ..] if starts_word => (&b" 0x"[..], b'#'),
            _ => continue,
        };
        let first = place + opening.len();
        let end = first + bytes[first..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        if end > first && bytes.get(end) == Some(&closer) {
            bytes[place..first].copy_from_slice(opening);
            bytes[end] = b' ';
        }
    }
}
