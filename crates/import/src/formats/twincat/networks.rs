//! LD and FBD, which TwinCAT keeps alike: each network is a list of trees whose roots are on the right.

use rustc_hash::FxHashMap;
use scanproof_base::diagram::{Edge, ElementKind, Input, Modifier, Source, Storage};
use scanproof_base::{Language, Name};

use super::archive::Object;
use crate::source::drawing::{Drawing, Figure, Pin, operand, wired};
use crate::source::units::Body;
use crate::writer::Writer;

const NEGATED: u64 = 1;
/// Together with `NEGATED` it means reset.
const SET: u64 = 2;
const JUMP: u64 = 4;
const RETURN: u64 = 8;
const RISING: u64 = 16;
const FALLING: u64 = 32;

pub(super) fn read(archive: Object) -> Body {
    let networks = archive.list("NetworkList").zip(1..).filter(|(network, _)| !network.flag("OutCommented"));
    if networks.clone().any(|(network, _)| network.flag("ILActive")) {
        return Body::unread(Language::Il, archive.offset(), "the form in which TwinCAT stores IL is not read");
    }
    let is_ladder = archive.text("DefaultViewMode") == "Ld";
    let mut reader = Reader { is_ladder, ..Reader::default() };
    networks.for_each(|(network, number)| reader.network(network, number));
    reader.drawing.finish(if is_ladder { Language::Ld } else { Language::Fbd }, archive.offset(), 0.0)
}

/// The power that reaches the left end of a tree; `None` is the rail itself.
type Power<'a> = Option<&'a [Source]>;

#[derive(Default)]
struct Reader {
    drawing: Drawing,
    is_ladder: bool,
    network: u32,
    rail: Option<Source>,
    /// The values at which a wire branches, by their number.
    branches: FxHashMap<u64, Vec<Source>>,
}

impl Reader {
    fn network(&mut self, network: Object, number: u32) {
        (self.network, self.rail) = (number, None);
        for heading in ["Title", "Comment"] {
            self.drawing.comment(network.text(heading), network.spot(number));
        }
        if let Some(label) = operand(network.text("Label")) {
            self.add(Figure::Plain(ElementKind::Label { name: Name::new(label) }), Vec::new(), network);
        }
        for tree in network.list("NetworkItems") {
            self.tree(tree, None);
        }
    }

    fn add(&mut self, figure: Figure, inputs: Vec<Input>, object: Object) -> Vec<Source> {
        vec![self.drawing.add_wired(figure, inputs, object.spot(self.network))]
    }

    fn wire(&mut self, power: Power, object: Object) -> Vec<Source> {
        if power.is_none() && self.is_ladder && self.rail.is_none() {
            self.rail = self.add(Figure::Plain(ElementKind::LeftRail), Vec::new(), object).pop();
        }
        power.map_or_else(|| self.rail.iter().cloned().collect(), <[_]>::to_vec)
    }

    /// Draws a tree, and returns the wires that leave it on the right.
    fn tree(&mut self, tree: Object, power: Power) -> Vec<Source> {
        match tree.kind() {
            _ if tree.is_null() => Vec::new(),
            "BoxTreeOperand" => self.operand(tree, power, self.is_ladder),
            "BoxTreeBox" => self.series_or_parallel(tree, power).unwrap_or_else(|| self.block(tree, power)),
            "BoxTreeAssign" => self.assignment(tree, power),
            "BoxTreeTerminator" => match tree.member("Input") {
                Some(input) => self.tree(input, power),
                None => self.wire(power, tree),
            },
            "BoxTreeParallel" => {
                let input = tree.member("Input").map(|input| self.tree(input, power));
                tree.list("Trees").flat_map(|branch| self.tree(branch, input.as_deref().or(power))).collect()
            }
            "BoxTreeDemux" => {
                let number = tree.number("VarId").unwrap_or_default();
                if let Some(input) = tree.member("Input") {
                    let sources = self.tree(input, power);
                    let name = Name::new(format!("branch {number}"));
                    let branch = self.add(Figure::Plain(ElementKind::Connector { name }), vec![wired(sources)], tree);
                    self.branches.insert(number, branch);
                }
                self.branches.get(&number).cloned().unwrap_or_else(|| vec![Source::Missing(number.to_string())])
            }
            other => self.add(Figure::unread(format!("element of the kind {other}")), Vec::new(), tree),
        }
    }

    fn operand(&mut self, tree: Object, power: Power, may_be_contact: bool) -> Vec<Source> {
        let Some((text, leaf)) = tree.member("Operand").and_then(|leaf| Some((operand(leaf.text("Operand"))?, leaf)))
        else {
            return power.unwrap_or_default().to_vec();
        };
        let modifier = modifier(flags(leaf) | flags(tree));
        if power.is_some() || (may_be_contact && is_boolean(leaf)) {
            let input = wired(self.wire(power, tree));
            self.add(Figure::Contact(text, modifier), vec![input], tree)
        } else {
            self.add(Figure::InVariable(text, modifier), Vec::new(), tree)
        }
    }

    /// A ladder stores contacts in series as an AND box, and contacts in parallel as an OR box.
    fn series_or_parallel(&mut self, tree: Object, power: Power) -> Option<Vec<Source>> {
        let mut items = tree.list("InputItems");
        if !self.is_ladder || !is_junction(tree) {
            None
        } else if tree.text("BoxType") == "OR" {
            let is_rung = power.is_some() || items.clone().any(is_contacts);
            is_rung.then(|| items.flat_map(|item| self.tree(item, power)).collect())
        } else {
            let first = items.next().filter(|_| items.clone().all(is_contacts))?;
            let start = self.tree(first, power);
            Some(items.fold(start, |before, item| self.tree(item, Some(&before))))
        }
    }

    fn block(&mut self, tree: Object, power: Power) -> Vec<Source> {
        let inputs = self.inputs(tree, power);
        let mut targets = tree.list("OutputItems");
        let mut outputs: Vec<_> = (pin_names(tree, "OutputParam"))
            .map(|name| {
                let target = targets.next();
                let modifier = modifier(target.map_or(0, flags));
                Pin { name, modifier, target: target.and_then(|leaf| operand(leaf.text("Operand"))), in_out: false }
            })
            .collect();
        if outputs.is_empty() && is_junction(tree) {
            outputs.push(Pin::default());
        }
        if let Some(main) = outputs.first_mut().filter(|main| main.target.is_none()) {
            main.modifier = modifier(flags(tree));
        }
        let instance = tree.member("Instance").and_then(|instance| operand(instance.text("Operand")));
        let figure = match (statements(tree), operand(tree.text("BoxType"))) {
            (Some(code), _) => Figure::Execute { code, outputs },
            (None, Some(type_name)) => Figure::Block { type_name, instance, outputs },
            (None, None) => Figure::unread("block without a type"),
        };
        self.add(figure, inputs, tree)
    }

    fn inputs(&mut self, tree: Object, power: Power) -> Vec<Input> {
        let (mut names, mut pin_flags) = (pin_names(tree, "InputParam"), tree.list("InputFlags"));
        let mut types = tree.member("InputParam").into_iter().flat_map(|pins| pins.list("Types"));
        let inputs = tree.list("InputItems").enumerate().map(|(index, item)| {
            let in_out = types.next().is_some_and(|ty| ty.as_text().ends_with("[REF]"));
            let power = power.filter(|_| index == 0);
            let sources = match item.kind() {
                "BoxTreeOperand" => self.operand(item, power, self.is_ladder && index == 0 && !in_out),
                _ => self.tree(item, power),
            };
            let modifier = modifier(pin_flags.next().and_then(|flags| flags.number("Flags")).unwrap_or(0));
            Input { pin: names.next().unwrap_or_default(), sources, modifier, in_out }
        });
        inputs.collect()
    }

    fn assignment(&mut self, tree: Object, power: Power) -> Vec<Source> {
        let mut value = match tree.member("RValue") {
            Some(value) => self.tree(value, power),
            None => self.wire(power, tree),
        };
        let edge = modifier(flags(tree) & (RISING | FALLING));
        if edge != Modifier::default() {
            value = self.add(Figure::unread("edge on an assignment"), vec![wired(value)], tree);
        }
        for target in tree.list("OutputItems") {
            let (bits, mut input) = (flags(target), wired(value.clone()));
            let figure = match operand(target.text("Operand")) {
                _ if bits & RETURN != 0 => Figure::Plain(ElementKind::Return),
                Some(label) if bits & JUMP != 0 => Figure::Plain(ElementKind::Jump { label: Name::new(label) }),
                Some(text) if self.is_ladder && is_boolean(target) => Figure::Coil(text, modifier(bits)),
                Some(text) => Figure::OutVariable(text, modifier(bits)),
                None => continue,
            };
            input.modifier.negated = bits & (JUMP | RETURN) != 0 && bits & NEGATED != 0;
            self.add(figure, vec![input], target);
        }
        value
    }
}

fn flags(object: Object) -> u64 {
    object.member("Flags").and_then(|flags| flags.number("Flags")).unwrap_or(0)
}

fn modifier(bits: u64) -> Modifier {
    let has = |bit| bits & bit != 0;
    Modifier {
        negated: has(NEGATED) && !has(SET),
        edge: has(RISING).then_some(Edge::Rising).or(has(FALLING).then_some(Edge::Falling)),
        storage: has(SET).then_some(if has(NEGATED) { Storage::Reset } else { Storage::Set }),
    }
}

fn is_boolean(leaf: Object) -> bool {
    matches!(leaf.text("Type"), "BOOL" | "BIT")
}

/// An AND or OR that the editor made, as against a box that the user placed.
fn is_junction(tree: Object) -> bool {
    matches!(tree.text("BoxType"), "AND" | "OR") && tree.member("EN").is_none() && flags(tree) == 0
}

fn is_contacts(tree: Object) -> bool {
    match tree.kind() {
        "BoxTreeOperand" => tree.member("Operand").is_some_and(is_boolean),
        _ => is_junction(tree) && tree.list("InputItems").all(is_contacts),
    }
}

fn pin_names<'a, 'input>(tree: Object<'a, 'input>, side: &str) -> impl Iterator<Item = Name> + use<'a, 'input> {
    tree.member(side).into_iter().flat_map(|pins| pins.list("Names")).map(|name| Name::new(name.as_text()))
}

/// The code of an execute box.
fn statements(tree: Object) -> Option<Writer> {
    let document = tree.member("STSnippet")?.member("STSnippet")?.member("TextDocument")?;
    let mut code = Writer::starting_at(document.offset());
    for line in document.list("TextLines").filter_map(|line| line.code("Text")) {
        code.append(&line).push("\n");
    }
    Some(code)
}
