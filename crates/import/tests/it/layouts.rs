//! The small export of each layout under `fixtures/layouts`.

use scanproof_base::source::UnitKind;
use scanproof_base::{Dialect, Name};
use scanproof_import::{Format, Grouping, PlacedUnit, discover, import};
use scanproof_syntax::parse_declaration;

use crate::support::{layout, layouts, unit, wiring};

fn bodies(name: &str) -> String {
    let units = layout(name).content.units.into_iter().map(|placed| placed.unit);
    let bodies = units.filter_map(|unit| Some(format!("{} {}", unit.header.name, unit.body?.language.name())));
    bodies.collect::<Vec<_>>().join(", ")
}

#[test]
fn every_layout_gives_its_bodies_and_dialect() {
    for (name, dialect, expected) in [
        ("tc6-1.0.xml", Some(Dialect::Matiec), "Filler ST, Blinker SFC"),
        ("beremiz.xml", Some(Dialect::Matiec), "Filler ST, Twice IL, Pump LD, Delay FBD, Door SFC, Pressed ST"),
        ("codesys.xml", Some(Dialect::Codesys), "Filler ST, Pump LD, Delay FBD, Alarm CFC, Door SFC, Open_active ST"),
        ("twincat-export.xml", Some(Dialect::Codesys), "Filler ST, Valve ST, Open ST, IsOpen ST"),
        ("te1400.xml", Some(Dialect::Codesys), "Filler ST, Clear ST"),
        ("no-namespace.xml", None, "Filler ST"),
        ("pcworx.xml", None, "Filler ST, Copy FBD"),
        ("kaist.xml", None, "Filler LD"),
        ("iec-61131-10.xml", None, "Filler ST, Alarm LD, Door SFC"),
        ("sysmac.xml", None, "Filler LD"),
        ("twincat/POUs/Valve.TcPOU", Some(Dialect::Codesys), "Valve ST, Open ST, IsOpen ST"),
        ("codesys-2.3.EXP", Some(Dialect::Codesys), "Filler ST, Clear IL"),
    ] {
        assert_eq!((layout(name).dialect, bodies(name).as_str()), (dialect, expected), "{name}");
    }
}

#[test]
fn every_way_to_write_a_task_gives_the_same_interval() {
    let files = ["tc6-1.0.xml", "beremiz.xml", "codesys.xml", "twincat-export.xml", "pcworx.xml", "iec-61131-10.xml"];
    for name in files.into_iter().chain(["twincat/PlcTask.TcTTO", "codesys-2.3.EXP"]) {
        let declarations: String = layout(name).units.iter().map(|placed| &*placed.unit.declaration).collect();
        assert!(declarations.contains("INTERVAL := T#50ms") && declarations.contains(" : Filler;"), "{declarations}");
    }
}

#[test]
fn every_declaration_of_the_twincat_project_parses() {
    for file in discover(&[layouts().join("twincat")], Grouping::Merged).projects.remove(0).files {
        for PlacedUnit { unit, .. } in layout(file.to_str().unwrap()).content.units {
            assert_eq!(
                parse_declaration(&unit.declaration, unit.header.kind, Dialect::Codesys).problems,
                [],
                "{file:?}"
            );
        }
    }
}

#[test]
fn codesys_2_may_spell_a_function_block_in_one_word() {
    let import = import("FUNCTIONBLOCK Ramp\nVAR\nEND_VAR\n;\nEND_FUNCTION_BLOCK\n", Format::Exp, None).unwrap();
    assert_eq!(unit(&import, "Ramp").header.kind, UnitKind::FunctionBlock);
}

#[test]
fn libraries_are_named() {
    for (name, library) in [
        ("codesys.xml", "Standard"),
        ("pcworx.xml", "Modbus"),
        ("twincat/Filler.plcproj", "Tc2_Standard"),
        ("codesys-2.3.EXP", "Standard"),
    ] {
        assert_eq!(layout(name).libraries, [Name::new(library)], "{name}");
    }
}

#[test]
fn codesys_networks_come_from_titles_and_ids() {
    let import = layout("codesys.xml");
    let ladder = wiring(unit(&import, "Pump"));
    assert_eq!(ladder[3..6], ["1: contact NOT stop <- 1|2", "1: coil running <- 3", "2: contact running <- 0"]);
    assert_eq!(ladder[7], "2: block MOVE, Out2 => speed <- EN=5 In2=6");
    let blocks = wiring(unit(&import, "Delay"));
    assert_eq!(blocks[3..], ["1: output done <- 2", "2: input done", "2: execute message := 'ready'; <- EN=4"]);
    assert_eq!(wiring(unit(&import, "Door"))[3], "0: step Open, active Open_active <- 2");
}

#[test]
fn ids_are_local_to_a_worksheet() {
    assert_eq!(
        wiring(unit(&layout("pcworx.xml"), "Copy")),
        ["1: input levels[0]", "1: output first <- 0", "2: input levels[3]", "2: output last <- 2"]
    );
}

#[test]
fn an_instance_without_a_type_takes_that_of_its_block() {
    assert!(unit(&layout("kaist.xml"), "Filler").declaration.contains("trigger : R_TRIG;"));
}

#[test]
fn iec_rungs_run_in_their_stated_order() {
    let import = layout("iec-61131-10.xml");
    assert_eq!(unit(&import, "Alarm").header.namespace, Some(Name::new("Parts")));
    let ladder = wiring(unit(&import, "Alarm"));
    assert_eq!([&ladder[1], &ladder[4]], ["1: contact level > 90 <- 0", "2: contact NOT tooHigh <- 3"]);
    // The id 2 is both the transition's own output and the source inside its condition.
    assert_eq!(wiring(unit(&import, "Door"))[1..4], ["0: input button", "0: transition <- 0 1", "0: step Open <- 2"]);
}

#[test]
fn sysmac_signs_and_inline_code_are_read() {
    assert_eq!(
        wiring(unit(&layout("sysmac.xml"), "Filler"))[3..],
        ["1: block GT <- EN=0 In1=1 In2=2", "1: execute share := level / parts; <- EN=3"]
    );
}

#[test]
fn twincat_trees_become_rungs() {
    assert_eq!(
        wiring(unit(&layout("twincat/POUs/Pump.TcPOU"), "Pump")),
        [
            "1: rail",
            "1: contact rising start <- 0",
            "1: contact running <- 0",
            "1: contact NOT stop <- 1|2",
            "1: coil running <- 3",
            "3: rail",
            "3: contact running <- 5",
            "3: input Settings.Speed",
            "3: block MOVE, result => speed <- EN=6 7",
            "3: coil reset stopped <- 8",
        ]
    );
}

#[test]
fn twincat_charts_are_wired() {
    assert_eq!(
        wiring(unit(&layout("twincat/POUs/Alarm.TcPOU"), "Alarm")),
        ["0: input level", "0: input 90", "0: block GT <- 0 1", "0: output tooHigh <- 2"]
    );
    assert_eq!(
        wiring(unit(&layout("twincat/POUs/Door.TcPOU"), "Door"))[..8],
        [
            "0: initial step Shut",
            "0: selection <- 0",
            "0: transition blocked <- 1",
            "0: jump to step Shut <- 2",
            "0: transition button <- 1",
            "0: end of selection <- 4",
            "0: step Open <- 5",
            "0: actions [L T#3s] motor <- 6",
        ]
    );
}

#[test]
fn named_channels_of_codesys_2_are_globals() {
    assert!(
        unit(&layout("codesys-2.3.EXP"), "")
            .declaration
            .contains("inputs AT %IB0 : `(no type)`;\n    button AT %I* : BOOL;")
    );
}
