//! What git leaves in a file that it could not merge.

use crate::error::{Fault, ImportError};

/// Refuses a file with a conflict in it: neither side, nor both together, is the program.
pub(crate) fn check(text: &str) -> Result<(), ImportError> {
    // Programmers draw rules from these signs too, so it takes both ends, each exactly as git writes it.
    let Some(offset) = marker(text, "<<<<<<<").filter(|&start| marker(&text[start..], ">>>>>>>").is_some()) else {
        return Ok(());
    };
    let message = "a git conflict marker: finish the merge, or export the project again".to_owned();
    Err(ImportError::at(text, Fault { offset, message }))
}

fn marker(text: &str, sign: &str) -> Option<usize> {
    memchr::memmem::find_iter(text.as_bytes(), sign).find(|&at| {
        let starts_line = at == 0 || text.as_bytes()[at - 1] == b'\n';
        starts_line && matches!(text.as_bytes().get(at + sign.len()), None | Some(b' ' | b'\r' | b'\n'))
    })
}
