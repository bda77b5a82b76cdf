//! Importing again after an edit, and importing what random edits leave.

use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scanproof_import::{Format, Import, import};

use crate::support::layout_text;

fn changed(before: &Import, after: &Import) -> Vec<String> {
    let is_shared = |new: &&scanproof_import::PlacedUnit| {
        before.units.iter().any(|old| Arc::ptr_eq(&old.placement, &new.placement))
    };
    after.units.iter().filter(|new| !is_shared(new)).map(|new| new.unit.header.name.to_string()).collect()
}

#[test]
fn only_what_was_edited_is_read_again() {
    for (name, old, new, expected) in [
        ("codesys.xml", "level / parts", "level\n/ 2", vec!["Filler"]),
        ("codesys.xml", "<types>", "<!-- moved -->\n<types>", vec![]),
        ("codesys.xml", "\"level\"", "\"depth\"", vec!["Filler", "Alarm"]),
        ("codesys-2.3.EXP", "level / parts", "0", vec!["Filler"]),
    ] {
        let (text, format) = (layout_text(name), Format::of_path(Path::new(name)).unwrap());
        let before = import(&text, format, None).unwrap();
        let after = import(&text.replace(old, new), format, Some(&before)).unwrap();
        assert_eq!(changed(&before, &after), expected, "{new}");
    }
}

const FILES: [&str; 9] = [
    "beremiz.xml",
    "codesys.xml",
    "twincat-export.xml",
    "pcworx.xml",
    "iec-61131-10.xml",
    "twincat/POUs/Pump.TcPOU",
    "twincat/POUs/Door.TcPOU",
    "twincat/POUs/Alarm.TcPOU",
    "codesys-2.3.EXP",
];
const INSERTS: [&str; 10] = ["", "\n", "ä", "1", "<", "&", "\"", "<!--", "</pou><pou>", "<data name='beckhoff.com/'/>"];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_import_after_any_edit_equals_a_fresh_one(
        name in prop::sample::select(&FILES[..]),
        at: prop::sample::Index,
        removed in 0..4_usize,
        insert in prop::sample::select(&INSERTS[..]),
    ) {
        let (mut text, format) = (layout_text(name), Format::of_path(Path::new(name)).unwrap());
        let before = import(&text, format, None).unwrap();
        let at = at.index(text.len() - removed);
        text.replace_range(at..at + removed, insert);
        let outcome = |previous| import(&text, format, previous).map(|Import { content, .. }| (content.units, content.dialect, content.libraries));
        prop_assert_eq!(outcome(Some(&before)), outcome(None));
    }
}
