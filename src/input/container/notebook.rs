//! The texts within JSON: the cells of a notebook, and any string of several lines.

use super::Part;
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::ops::Range;

/// A notebook keeps a text as one string, or as a list of its lines.
#[derive(Default)]
struct Lines(String);

impl<'de> Deserialize<'de> for Lines {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = <&serde_json::value::RawValue>::deserialize(deserializer)?.get();
        Ok(Self(
            strings(json).filter_map(|place| serde_json::from_str::<String>(&json[place]).ok()).collect(),
        ))
    }
}

#[derive(Deserialize)]
struct Notebook<'a> {
    #[serde(borrow)]
    cells: Vec<&'a serde_json::value::RawValue>,
    #[expect(dead_code, reason = "it marks a notebook")]
    nbformat: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Cell<'a> {
    source: Lines,
    #[serde(borrow)]
    outputs: Vec<&'a serde_json::value::RawValue>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Output {
    text: Lines,
    data: Data,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Data {
    #[serde(rename = "text/plain")]
    plain: Lines,
}

/// The places of the strings, with their quotes, in text that is known to be JSON.
fn strings(json: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + json[end..].find('"')?;
        let mut stream = serde_json::Deserializer::from_str(&json[start..]).into_iter::<IgnoredAny>();
        stream.next()?.ok()?;
        end = start + stream.byte_offset();
        Some(start..end)
    })
}

fn cells(notebook: Notebook) -> impl Iterator<Item = Part> {
    notebook.cells.into_iter().zip(1..).flat_map(|(cell, number)| {
        let Cell { source, outputs } = serde_json::from_str(cell.get()).unwrap_or_default();
        let outputs =
            outputs.into_iter().filter_map(|output| serde_json::from_str::<Output>(output.get()).ok());
        let output = outputs.flat_map(|output| [output.text.0, output.data.plain.0]).collect();
        let parts = [(format!("cell {number}"), source.0), (format!("output of cell {number}"), output)];
        parts.into_iter().filter(|(_, text)| !text.is_empty()).map(|(name, text)| Part { name, text })
    })
}

/// `None` unless the text is JSON that holds other texts. Gives the rest of the JSON, and those texts.
pub fn json_parts(json: &str) -> Option<(String, Vec<Part>)> {
    let json = json.trim_start_matches('\u{feff}');
    if !json.trim_start().starts_with(['{', '[', '"']) || !json.contains('"') {
        return None;
    }
    if json.contains("\"nbformat\"")
        && let Ok(notebook) = serde_json::from_str(json)
    {
        return Some((String::new(), cells(notebook).collect()));
    }
    if !json.contains("\\n") || serde_json::from_str::<IgnoredAny>(json).is_err() {
        return None;
    }
    let (mut rest, mut parts) = (String::new(), Vec::<Part>::new());
    let (mut key, mut end, mut is_open) = ("a string", 0, false);
    for place in strings(json) {
        let (between, string) = (&json[end..place.start], &json[place.clone()]);
        rest += between;
        end = place.end;
        // In a list of lines, each string continues the one before.
        let continues = is_open && between.trim() == "," && !json[end..].trim_start().starts_with(':');
        let text = (continues || string.contains("\\n"))
            .then(|| serde_json::from_str::<String>(string).ok())
            .flatten();
        let text = text.filter(|text| continues || text.contains('\n'));
        is_open = text.as_ref().is_some_and(|text| text.ends_with('\n') && text.lines().count() == 1);
        match (text, parts.last_mut()) {
            (Some(text), Some(part)) if continues => part.text += &text,
            (Some(text), _) => parts.push(Part { name: key.into(), text }),
            (None, _) => {
                rest += string;
                key = if json[end..].trim_start().starts_with(':') { string.trim_matches('"') } else { key };
            }
        }
    }
    (!parts.is_empty()).then(|| (rest + &json[end..], parts))
}
