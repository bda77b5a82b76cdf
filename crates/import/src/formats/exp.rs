//! The text export of CODESYS 2.3 and TwinCAT 2: ST and IL, between objects in formats of their own.

use scanproof_base::source::{BodyForm, BodySource};
use scanproof_base::{Dialect, Language, Name};

use crate::error::ImportError;
use crate::source::libraries::distinct;
use crate::source::{Content, PlacedUnit, spell, tasks, text};
use crate::writer::Writer;

/// The first word of each object that is no source text, and that of its last line.
const OTHER_OBJECTS: [(&str, &str); 6] = [
    ("LIBRARY", "END_LIBRARY"),
    ("RESOURCE", "END_RESOURCE"),
    ("PLC_CONFIGURATION", "PLC_END"),
    ("VISUALISATION", "END_VISUALISATION"),
    ("_WORKSPACE", "_END_WORKSPACE"),
    ("_ALARMCONFIG", "_END_ALARMCONFIG"),
];
const DRAWN_BODIES: [(&str, Language); 3] =
    [("_LD_BODY", Language::Ld), ("_FBD_BODY", Language::Fbd), ("_CFC_BODY", Language::Cfc)];
/// A spelling that only this version accepts.
const SHORT_FUNCTION_BLOCK: &str = "FUNCTIONBLOCK";
const POU_STARTS: [&str; 6] = ["PROGRAM", "FUNCTION", "FUNCTION_BLOCK", SHORT_FUNCTION_BLOCK, "ACTION", "TYPE"];
const POU_ENDS: [&str; 5] = ["END_PROGRAM", "END_FUNCTION", "END_FUNCTION_BLOCK", "END_ACTION", "END_TYPE"];

#[derive(Clone, Copy)]
struct Line<'a> {
    offset: u32,
    /// With its line end.
    text: &'a str,
}

impl<'a> Line<'a> {
    fn word(self) -> &'a str {
        self.text.split_whitespace().next().unwrap_or_default()
    }

    /// Such as `(* @PATH := '' *)`. Those of a chart can hold code.
    fn is_bookkeeping(self) -> bool {
        self.text.starts_with("(* @") && self.text.trim_end().ends_with("*)") && !self.text.starts_with("(* @SFC")
    }
}

pub(crate) fn import(text: &str) -> Result<Content, ImportError> {
    let lines = text.split_inclusive('\n').scan(0, |end, text| {
        *end += text.len();
        Some(Line { offset: (*end - text.len()) as u32, text })
    });
    let mut lines = lines.peekable();
    let (mut source, mut libraries) = (Writer::default(), Vec::new());
    let (mut is_export, mut in_pou) = (false, false);
    while let Some(line) = lines.next() {
        let word = line.word();
        in_pou = (in_pou || POU_STARTS.contains(&word)) && !POU_ENDS.contains(&word);
        let object = OTHER_OBJECTS.iter().find(|(first, _)| !in_pou && word == *first && line.text.starts_with(first));
        is_export |= object.is_some() || line.is_bookkeeping() || word == "END_VAR" || POU_ENDS.contains(&word);
        if let Some((_, last)) = object {
            let inside: Vec<_> = lines.by_ref().take_while(|line| line.word() != *last).collect();
            match word {
                "LIBRARY" => libraries.extend(inside.first().and_then(|line| library(line.text))),
                "RESOURCE" => write_tasks(source.end_line().at(line.offset), &inside),
                "PLC_CONFIGURATION" => write_channels(source.end_line().at(line.offset), &inside),
                _ => {}
            }
        } else if DRAWN_BODIES.iter().any(|(marker, _)| word == *marker) {
            source.copy(line.text, line.offset);
            while lines.next_if(|line| !POU_ENDS.contains(&line.word())).is_some() {}
        } else if let Some(rest) = line.text.strip_prefix(SHORT_FUNCTION_BLOCK).filter(|_| word == SHORT_FUNCTION_BLOCK)
        {
            source.at(line.offset).push("FUNCTION_BLOCK").copy(rest, line.offset + word.len() as u32);
        } else if !line.is_bookkeeping() {
            source.copy(line.text, line.offset);
        }
    }
    if !is_export {
        return Err(ImportError::foreign("not a PLC export: the file holds no object of CODESYS 2.3"));
    }
    let mut units = text::embedded(&source);
    units.iter_mut().for_each(mark_drawn_body);
    let libraries = distinct(libraries.into_iter());
    Ok(Content { dialect: Some(Dialect::Codesys), units, libraries, partial: true, addresses_count_bytes: false })
}

/// From `Standard.lib 4.10.05 11:14:46`.
fn library(line: &str) -> Option<Name> {
    let end = line.to_ascii_lowercase().find(".lib")?;
    line[..end].rsplit(['\\', '/']).next().map(Name::new)
}

fn mark_drawn_body(placed: &mut PlacedUnit) {
    let Some(body) = &placed.unit.body else { return };
    let drawn = DRAWN_BODIES.iter().find(|(marker, _)| body.text.lines().any(|line| line.trim() == *marker));
    let hides_code = |comment: &str| comment.split("*)").next().is_some_and(|inside| inside.contains("ACTION"));
    let (language, reason) = match drawn {
        Some(&(_, language)) => (language, "the drawings of CODESYS 2.3 are not read"),
        None if body.text.split("(* @SFC").skip(1).any(hides_code) => {
            (Language::Sfc, "the entry and exit actions of CODESYS 2.3 are not read")
        }
        None => return,
    };
    let form = BodyForm::Unread(reason.to_owned());
    placed.unit.body = Some(BodySource { language, text: body.text.clone(), form }.into());
}

/// Each `TASK name (...);` is followed by the calls of its programs.
fn write_tasks(out: &mut Writer, lines: &[Line]) {
    tasks::write_configuration(out, tasks::UNNAMED, |out| {
        tasks::write_resource(out, tasks::UNNAMED, |out| {
            let mut task = None;
            for line in lines {
                let Some((head, settings)) = line.text.trim().split_once('(') else { continue };
                if let Some(name) = head.strip_prefix("TASK ").map(str::trim) {
                    task = Some(name);
                    out.at(line.offset).push("    TASK ").push(&spell::name(name)).push("(").push(settings).push("\n");
                } else if task.is_some() && spell::is_path(head.trim()) {
                    tasks::write_program(out.at(line.offset), head.trim(), task, head.trim()).push(";\n");
                }
            }
        });
    });
}

/// A name given to a channel of the hardware is a global variable. Only that of a bit has a known type.
fn write_channels(out: &mut Writer, lines: &[Line]) {
    out.push("VAR_GLOBAL\n");
    let mut channel = "";
    for line in lines {
        let quoted = line.text.split('\'').nth(1).unwrap_or_default();
        let address = line.text.split_whitespace().find(|word| word.starts_with('%')).map(spell::address);
        let (name, address, is_bit) = match (line.word(), address) {
            ("_SYMBOLIC_NAME:", _) => {
                channel = quoted;
                continue;
            }
            ("_IECADR:", Some(address)) => (channel, address.clone(), address.contains('X')),
            // The bits of a named channel overlap it on purpose, so they get no address of their own.
            ("_BIT", Some(address)) if !channel.is_empty() => (quoted, format!("{}*", &address[..2]), true),
            ("_BIT", Some(address)) => (quoted, address, true),
            _ => continue,
        };
        if !name.is_empty() {
            let ty = if is_bit { "BOOL" } else { spell::NO_TYPE };
            out.at(line.offset).push(&format!("    {} AT {address} : {ty};\n", spell::name(name)));
        }
    }
    out.push("END_VAR\n");
}
