//! The line of text that stands for one element, such as `contact NOT start` or `block TON delay`.

use scanproof_base::TextRange;
use scanproof_base::diagram::{
    ActionRef, Association, Condition, Edge, ElementKind, Fragment, FragmentId, FragmentKind, Modifier, Output, Step,
    Storage,
};

use super::{Action, ActionCode, Figure, Guard, Pin};
use crate::source::spell;
use crate::writer::Writer;

#[derive(Default)]
pub(super) struct Lines {
    pub text: Writer,
    pub fragments: Vec<Fragment>,
}

impl Lines {
    pub fn write(&mut self, figure: Figure, offset: u32) -> (ElementKind, TextRange) {
        let start = self.text.at(offset).len();
        let kind = self.figure(figure);
        let range = self.range_from(start);
        self.text.push("\n");
        (kind, range)
    }

    fn figure(&mut self, figure: Figure) -> ElementKind {
        match figure {
            Figure::Contact(text, modifier) => {
                ElementKind::Contact { variable: self.operand("contact", modifier, &text), modifier }
            }
            Figure::Coil(text, modifier) => {
                ElementKind::Coil { variable: self.operand("coil", modifier, &text), modifier }
            }
            Figure::InVariable(text, modifier) => {
                ElementKind::InVariable { expression: self.operand("input", modifier, &text), modifier }
            }
            Figure::OutVariable(text, modifier) => {
                ElementKind::OutVariable { variable: self.operand("output", modifier, &text), modifier }
            }
            Figure::InOutVariable(text, output_modifier) => ElementKind::InOutVariable {
                variable: self.operand("variable", output_modifier, &text),
                output_modifier,
            },
            Figure::Block { type_name, instance, outputs } => {
                self.text.push("block");
                // Operators such as AND and MOD are keywords, and the backticks make names of them.
                let is_name = !type_name.contains('.');
                let type_name =
                    self.expression(&if is_name { spell::name(&type_name) } else { type_name.as_str().into() });
                let instance = instance.map(|instance| self.expression(&instance));
                ElementKind::Block { type_name, instance, outputs: self.outputs(outputs) }
            }
            Figure::Execute { code, outputs } => {
                self.text.push("execute");
                let outputs = self.outputs(outputs);
                ElementKind::Execute { code: self.statements(&code), outputs }
            }
            Figure::Transition { guard, negated, priority } => {
                self.text.push(if negated { "transition NOT" } else { "transition" });
                let condition = match guard {
                    Guard::Expression(text) => Condition::Expression(self.expression(&text)),
                    Guard::Wired(input) => Condition::Wired(input),
                    Guard::Absent => Condition::Absent,
                };
                ElementKind::Transition { condition, negated, priority }
            }
            Figure::Actions(actions) => {
                self.text.push("actions");
                ElementKind::ActionBlock { actions: actions.into_iter().map(|action| self.action(action)).collect() }
            }
            Figure::Plain(kind) => {
                self.text.push(describe(&kind).replace(['\r', '\n'], " ").trim_end());
                kind
            }
        }
    }

    fn operand(&mut self, word: &str, modifier: Modifier, text: &str) -> FragmentId {
        self.text.push(word).push(if modifier.negated { " NOT" } else { "" });
        self.text.push(modifier.edge.map_or("", |edge| if edge == Edge::Rising { " rising" } else { " falling" }));
        self.text.push(modifier.storage.map_or("", |storage| if storage == Storage::Set { " set" } else { " reset" }));
        self.expression(text)
    }

    fn outputs(&mut self, pins: Vec<Pin>) -> Vec<Output> {
        let output = |Pin { name, modifier, target, in_out }| {
            let target = target.map(|target| {
                self.operand(&format!(", {} =>", if name.is("") { "result" } else { name.as_str() }), modifier, &target)
            });
            Output { pin: name, modifier, target, in_out }
        };
        pins.into_iter().map(output).collect()
    }

    fn action(&mut self, Action { qualifier, duration, code, indicator }: Action) -> Association {
        self.text.push(" [").push(qualifier.name());
        let duration = duration.map(|duration| self.expression(&duration));
        self.text.push("]");
        let action = match code {
            ActionCode::Named(name) => ActionRef::Named(self.expression(&name)),
            ActionCode::Inline(code) => ActionRef::Inline(self.statements(&code)),
        };
        let indicator = indicator.map(|indicator| self.operand(" indicator", Modifier::default(), &indicator));
        Association { qualifier, duration, action, indicator }
    }

    fn expression(&mut self, text: &str) -> FragmentId {
        let start = self.text.push(" ").len();
        self.text.push(text);
        self.fragment(start, FragmentKind::Expression)
    }

    /// Statements can span many lines, so they keep their own places in the file.
    fn statements(&mut self, code: &Writer) -> FragmentId {
        let start = self.text.push(" ").len();
        self.text.append(code);
        self.fragment(start, FragmentKind::Statements)
    }

    fn fragment(&mut self, start: u32, kind: FragmentKind) -> FragmentId {
        self.fragments.push(Fragment { range: self.range_from(start), kind });
        FragmentId::new(self.fragments.len() - 1)
    }

    fn range_from(&self, start: u32) -> TextRange {
        TextRange::new(start.into(), self.text.len().into())
    }
}

fn describe(kind: &ElementKind) -> String {
    match kind {
        ElementKind::LeftRail => "rail".to_owned(),
        ElementKind::Connector { name } => format!("connector {name}"),
        ElementKind::Continuation { name } => format!("continuation {name}"),
        ElementKind::Label { name } => format!("label {name}"),
        ElementKind::Jump { label } => format!("jump {label}"),
        ElementKind::Return => "return".to_owned(),
        ElementKind::Step(step) => describe_step(step),
        ElementKind::MacroStep { name, .. } => format!("macro step {name}"),
        ElementKind::JumpStep { target } => format!("jump to step {target}"),
        ElementKind::SelectionDivergence => "selection".to_owned(),
        ElementKind::SelectionConvergence => "end of selection".to_owned(),
        ElementKind::SimultaneousDivergence => "parallel branches".to_owned(),
        ElementKind::SimultaneousConvergence => "end of parallel branches".to_owned(),
        ElementKind::Unread(what) => format!("unread {what}"),
        _ => "element".to_owned(),
    }
}

fn describe_step(step: &Step) -> String {
    let actions = [("entry", &step.entry_action), ("active", &step.active_action), ("exit", &step.exit_action)];
    let actions = actions.into_iter().filter_map(|(role, action)| Some(format!(", {role} {}", action.as_ref()?)));
    format!("{}step {}{}", if step.initial { "initial " } else { "" }, step.name, actions.collect::<String>())
}
