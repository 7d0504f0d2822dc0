//! Faults as the command line words them. They name the fields of the API, which are flags here.

use crate::fault::Fault;

const FIELDS: [&str; 3] = ["input_bits", "output_bits", "radix"];
/// Advice that differs by more than a field's spelling.
const ADVICE: [(&str, &str); 2] = [
    ("give it as polynomial, with input_bits", "set input_bits"),
    ("with pick, by its name or number", "as FILE:NAME or FILE:NUMBER"),
];

pub fn in_flags(fault: &Fault) -> String {
    // This one is about a JSON object in a file, whose fields keep their names.
    if fault.detail.starts_with("unknown field") {
        return fault.detail.clone();
    }
    let mut detail = fault.detail.clone();
    for (in_api, here) in ADVICE {
        detail = detail.replace(in_api, here);
    }
    detail.split_inclusive(ends_word).map(as_flag).collect()
}

fn ends_word(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}

/// `piece` is a word and the character after it. One that ends in a quote is the user's own text.
fn as_flag(piece: &str) -> String {
    if FIELDS.contains(&piece.trim_end_matches(ends_word)) && !piece.ends_with('"') {
        format!("--{}", piece.replace('_', "-"))
    } else {
        piece.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fault::Code;

    #[test]
    fn fields_become_flags_and_the_users_names_stay() {
        let fault = Code::InvalidSbox.fault(r#"input_bits_lut has "radix" (radix 10): set output_bits"#);
        assert_eq!(in_flags(&fault), r#"input_bits_lut has "radix" (--radix 10): set --output-bits"#);
    }
}
