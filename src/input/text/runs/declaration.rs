//! What the code before a list says of it: its name, its length and its type.

/// No declaration is longer, and reading further back would cost more than linear time.
const LONGEST: usize = 240;
const TYPE_WORDS: [&str; 24] = [
    "new", "as", "char", "short", "long", "unsigned", "signed", "const", "static", "final", "var", "let",
    "pub", "u8", "u16", "u32", "u64", "i8", "usize", "vec!", "zz", "word32", "vector", "list",
];
const TYPE_PARTS: [&str; 5] = ["int", "byte", "arrayof", "list.of", "_c32"];

#[derive(Default)]
pub struct Declaration {
    pub name: Option<String>,
    pub length: Option<usize>,
    pub type_bits: Option<u32>,
}

/// Whether a word is a type, a cast or a constructor, which changes no value.
pub fn is_type_word(word: &str) -> bool {
    if !word.starts_with(|c: char| c.is_ascii_alphabetic()) || word.len() > 24 || word.len() < 2 {
        return false;
    }
    let word = word.to_ascii_lowercase();
    let word = word.trim_start_matches("np.").trim_start_matches("numpy.");
    TYPE_WORDS.contains(&word)
        || TYPE_PARTS
            .iter()
            .any(|part| word.starts_with(part) || word.contains(&format!("u{part}")) || word.ends_with(part))
}

fn identifiers(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
}

/// `text` without what its square and angle brackets hold.
fn outside_brackets(text: &str) -> String {
    let mut depth = 0_usize;
    let keep = |c: char| {
        depth += usize::from(matches!(c, '[' | '<'));
        let shown = if depth == 0 { c } else { ' ' };
        depth = depth.saturating_sub(usize::from(matches!(c, ']' | '>')));
        shown
    };
    text.chars().map(keep).collect()
}

/// Whether the last word is spelt as attributes are: in capitals, or with a leading underscore.
fn is_attributed(declarator: &str) -> bool {
    identifiers(declarator)
        .next_back()
        .is_some_and(|word| word.starts_with('_') || !word.contains(char::is_lowercase))
}

/// The quoted key of a dictionary's entry, with any call that wraps its value.
fn key_before(code: &str) -> Option<&str> {
    let code = code.trim_end_matches(|c: char| c.is_alphanumeric() || "_.( ".contains(c));
    let key =
        code.strip_suffix(':').or_else(|| code.strip_suffix("=>"))?.trim_end().strip_suffix(['"', '\''])?;
    key.rsplit_once(['"', '\''])
        .map(|(_, key)| key)
        .filter(|key| !key.is_empty() && !key.contains(char::is_control))
}

/// `code` without `__attribute__((...))`, `alignas(...)` and their like. A macro that wraps the name stays.
fn without_attributes(code: &str) -> String {
    let mut code = code.to_owned();
    for mark in ["__attribute__", "__declspec", "alignas", "_Alignas", "__aligned"] {
        while let Some(start) = code.find(mark) {
            let mut depth = 0;
            let closes = |c: char| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                c == ')' && depth == 0
            };
            let length = code[start..].find(closes).map_or(mark.len(), |last| last + 1);
            code.replace_range(start..start + length, "");
        }
    }
    code.trim_end().to_owned()
}

/// The name that is declared. `whole` is the declaration up to its list, and `left` is its part before the
/// `=`, or all of it unless `is_assigned`.
fn declared_name(left: &str, whole: &str, is_assigned: bool) -> Option<String> {
    let outside = outside_brackets(left).replace("::", " ");
    let mut target = outside.rsplit(';').next()?;
    if is_assigned {
        // A type may follow a colon.
        target = target.split(':').next()?;
    }
    let last_name = |text| identifiers(text).rfind(|word| !is_type_word(word));
    // In C a word after the size, such as PROGMEM, is an attribute.
    let declarator = whole.split('=').next()?.rsplit(';').next()?;
    let before_size = declarator
        .split_once('[')
        .map(|(before, _)| before)
        .filter(|before| is_attributed(target) && !before.contains(':') && !before.ends_with(' '));
    before_size.and_then(last_name).or_else(|| last_name(target)).map(str::to_owned)
}

impl Declaration {
    pub fn before(code: &str) -> Self {
        let code = code[code.ceil_char_boundary(code.len().saturating_sub(LONGEST))..].trim_end();
        if let Some(key) = key_before(code) {
            return Self { name: Some(key.to_owned()), ..Self::default() };
        }
        let code = &without_attributes(code);
        // The declaration starts on the last line that holds "=", or else on the last line.
        let sign = code.rfind('=').filter(|&sign| !code[sign..].contains([';', '}']));
        let end = code[..sign.unwrap_or(code.len())].trim_end_matches([' ', '\t', '\n', ':']).len();
        let start = code[..end].rfind(['\n', '{', '}']).map_or(0, |place| place + 1);
        let (left, whole) = (&code[start..end], &code[start..]);
        let is_typed = identifiers(whole).any(is_type_word);
        let has_name = sign.is_some() || is_typed || code.ends_with(':');
        // "];" ends an earlier statement, unless a size follows, as in Rust's [[u8; 16]; 16].
        let statement = match whole.rsplit_once("];") {
            Some((_, rest)) if !rest.trim_start().starts_with(char::is_numeric) => rest,
            _ => whole,
        };
        Self {
            name: declared_name(left, whole, sign.is_some()).filter(|_| has_name),
            length: declared_length(statement).filter(|_| is_typed),
            type_bits: identifiers(whole).find_map(type_bits),
        }
    }
}

/// The product of the sizes in `[16][16]` or `[[u8; 16]; 16]`, if all are plain numbers.
fn declared_length(text: &str) -> Option<usize> {
    let (sizes, _) = text.rsplit_once(']')?;
    let size = |part: &str| part.rsplit(['[', ';']).next()?.trim().parse::<usize>().ok();
    sizes
        .split(']')
        .try_fold(1_usize, |product, part| product.checked_mul(size(part)?))
        .filter(|&length| length >= 4)
}

fn type_bits(word: &str) -> Option<u32> {
    let word = word.to_ascii_lowercase();
    match word.trim_end_matches("_t") {
        "byte" | "sbyte" | "char" | "u8" | "i8" | "int8" | "uint8" | "bytearrayof" => Some(8),
        "short" | "u16" | "i16" | "int16" | "uint16" => Some(16),
        "int" | "u32" | "i32" | "int32" | "uint32" | "intarrayof" => Some(32),
        _ => None,
    }
}
