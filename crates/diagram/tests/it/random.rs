//! Seeded random drawings.

use fastrand::Rng;
use scanproof_base::{Dialect, ProblemKind};
use scanproof_ir::Program;
use scanproof_testkit::Compiled;

use crate::bench::check;
use crate::sketch::program;

const INPUTS: [&str; 3] = ["a", "b", "c"];

/// Each contact hangs on some earlier elements. Its power is kept as a truth table over the eight inputs.
#[test]
fn a_mesh_of_contacts_computes_its_truth_table() {
    let columns = [0b1010_1010_u8, 0b1100_1100, 0b1111_0000];
    let wave = |table: u8| (0..8).map(|row| char::from(b'0' + (table >> row & 1))).collect::<String>();
    let waves = columns.map(wave);
    let inputs: Vec<_> = INPUTS.into_iter().zip(waves.iter().map(String::as_str)).collect();
    for seed in 0..25 {
        let mut random = Rng::with_seed(seed);
        let (mut sketch, mut power) = ("0 leftPowerRail\n".to_owned(), vec![u8::MAX]);
        for id in 1..10 {
            let (input, negated, sources) =
                (random.usize(..3), random.bool(), [random.usize(..id), random.usize(..id)]);
            sketch += &format!("{id} contact {} negated={negated} <{},{}\n", INPUTS[input], sources[0], sources[1]);
            power
                .push((power[sources[0]] | power[sources[1]]) & if negated { !columns[input] } else { columns[input] });
        }
        sketch += "10 coil p <9\n11 coil q <7,8";
        check(
            &program("a b c p q", "LD", &sketch),
            &inputs,
            &[("p", &wave(power[9])), ("q", &wave(power[7] | power[8]))],
        );
    }
}

/// Elements of every kind, wired without any sense.
#[test]
fn any_wiring_is_translated_and_names_only_state_that_is_declared() {
    const KINDS: [&str; 22] = [
        "leftPowerRail",
        "contact a <#,#",
        "contact a edge=rising <#",
        "coil a edge=falling <#",
        "coil b storage=set <#,#",
        "inVariable a edge=rising",
        "outVariable b <#",
        "inOutVariable a <#",
        "block AND EN<# ^IN1<# IN2<# >ENO >^OUT",
        "block R_TRIG instanceName=t CLK<# >Q",
        "execute a:=b; EN<# >ENO",
        "connector x <#",
        "continuation x",
        "label l",
        "jump l <#",
        "step s initialStep=true <#",
        "step u <#",
        "transition <# ?#",
        "transition a <#",
        "simultaneousDivergence <#",
        "jumpStep s <#",
        "actionBlock SD:a,P0:b,L:b <#",
    ];
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let kinds = &KINDS[..if seed % 2 == 0 { 15 } else { KINDS.len() }];
        let mut sketch = String::new();
        for id in 0..12 {
            let pieces = kinds[random.usize(..kinds.len())].split('#').map(str::to_owned);
            sketch +=
                &format!("{id} {}\n", pieces.reduce(|line, rest| format!("{line}{}{rest}", random.u8(..13))).unwrap());
        }
        let compiled =
            Compiled::from_text_in(&program("a b t:R_TRIG", "SFC", &sketch), Dialect::ALL[seed as usize % 3]);
        assert!(compiled.body(compiled.pou("Main")).is_some());
        for finding in compiled.problems() {
            let expected = [ProblemKind::InvalidDiagram, ProblemKind::UnsafeSfc, ProblemKind::RedundantJump];
            assert!(expected.contains(&finding.kind), "{finding:?} in\n{sketch}");
        }
    }
}
