//! What a name is, and the values that it can have at that point.

use std::collections::BTreeSet;
use std::path::Path;

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};
use scanproof_base::{Name, Part, TextRange};
use scanproof_engine::Snapshot;
use scanproof_ir::eval::display;
use scanproof_ir::{Op, Program, StoreKind};
use scanproof_model::{Model, PouId, PouKind, SectionKind, Symbol, Type, VarId};

use crate::meaning::{Text, name_of, type_of};
use crate::navigation::name_at;

pub(crate) fn hover(snapshot: &Snapshot, path: &Path, position: Position, kind: MarkupKind) -> Option<Hover> {
    let (text, token) = name_at(snapshot, path, position)?;
    let declaration = describe(text.model, text.symbol(&token)?, &name_of(&token))?;
    // A name in an export can hold anything, the end of a code block too.
    let code = |text: &str, open: &str, close: &str| match kind {
        MarkupKind::Markdown => format!("{open}{}{close}", text.replace('`', "'")),
        MarkupKind::PlainText => text.to_owned(),
    };
    let mut value = code(&declaration, "```iecst\n", "\n```");
    if let Some((label, values)) = values_at(&text, token.text_range()) {
        let values: Vec<_> = values.iter().map(|it| code(it, "`", "`")).collect();
        value += &format!("\n\n{label} {}", values.join(" or "));
    }
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(text.span(&token).in_file(snapshot)).filter(|range| range.end >= position) })
}

/// What the variable that ends with this name is given here, or else what is read from it.
fn values_at(text: &Text, name: TextRange) -> Option<(&'static str, BTreeSet<String>)> {
    let (snapshot, pou) = (text.snapshot, text.own_pou().filter(|_| text.part == Part::Body)?);
    let view = snapshot.view();
    let body = view.body(pou)?;
    let mut ranges = snapshot.ranges_of(pou);
    ranges.retain(|&(id, _)| {
        let span = snapshot.span(body.site(body.instruction(id).node));
        span.end() == name.end() && span.contains_range(name)
    });
    let listed = |label: &'static str, is_wanted: fn(&Op) -> bool| {
        let wanted = ranges.iter().filter(|(id, _)| is_wanted(&body.instruction(*id).op));
        let values: BTreeSet<_> = wanted.map(|(_, values)| values.clone()).collect();
        if values.is_empty() { None } else { Some((label, values)) }
    };
    listed(
        "Becomes",
        |op| matches!(op, Op::Store { kind, .. } if !matches!(kind, StoreKind::LoopControl | StoreKind::Implicit)),
    )
    .or_else(|| listed("Here it is", |op| matches!(op, Op::Load { .. })))
}

fn describe(model: &dyn Model, symbol: Symbol, name: &Name) -> Option<String> {
    let type_name = || type_of(model, symbol).map(|ty| model.type_name(ty));
    Some(match symbol {
        Symbol::Variable(id) => variable(model, id),
        Symbol::Pou(id) => signature(model, id),
        Symbol::Property { .. } => format!("PROPERTY {name} : {}", type_name()?),
        Symbol::Namespace(id) => format!("NAMESPACE {}", model.namespace(id).name),
        Symbol::Enumerator { ty, index } => {
            let value = model.enumerator_value(ty, index).map(|value| format!(" := {value}"));
            format!("{}.{name}{}", type_name()?, value.unwrap_or_default())
        }
        Symbol::Type(ty) => match model.ty(ty) {
            Type::Struct(structure) => format!("TYPE {name} : STRUCT{}\nEND_STRUCT", lines(model, &structure.fields)),
            Type::Enum(enumeration) => {
                let values: Vec<_> = enumeration.values.iter().map(|(value, _)| value.as_str()).collect();
                format!("TYPE {name} : ({})", values.join(", "))
            }
            _ => format!("TYPE {name} : {}", type_name()?),
        },
    })
}

fn variable(model: &dyn Model, id: VarId) -> String {
    let variable = model.variable(id);
    let section = match variable.section {
        _ if variable.implicit => "",
        SectionKind::Input => "VAR_INPUT ",
        SectionKind::Output => "VAR_OUTPUT ",
        SectionKind::InOut => "VAR_IN_OUT ",
        SectionKind::Temp => "VAR_TEMP ",
        SectionKind::Global | SectionKind::External => "VAR_GLOBAL ",
        SectionKind::Static => "VAR_STAT ",
        SectionKind::Instance => "VAR_INST ",
        SectionKind::Local => "",
    };
    let qualifier = if variable.constant {
        "CONSTANT "
    } else if variable.retain {
        "RETAIN "
    } else {
        ""
    };
    let value = variable.constant_value().map(|value| format!(" := {}", display(model, variable.ty, value)));
    format!("{section}{qualifier}{} : {}{}", variable.name, model.type_name(variable.ty), value.unwrap_or_default())
}

fn lines(model: &dyn Model, variables: &[VarId]) -> String {
    variables.iter().map(|&id| format!("\n    {}", variable(model, id))).collect()
}

fn signature(model: &dyn Model, id: PouId) -> String {
    let pou = model.pou(id);
    let keyword = match pou.kind {
        PouKind::Program => "PROGRAM",
        PouKind::FunctionBlock | PouKind::Initializer => "FUNCTION_BLOCK",
        PouKind::Function => "FUNCTION",
        PouKind::Interface => "INTERFACE",
        PouKind::Method => "METHOD",
        PouKind::Getter | PouKind::Setter => "PROPERTY",
        PouKind::Action => "ACTION",
        PouKind::Transition => "TRANSITION",
    };
    let result = pou.result.map(|result| format!(" : {}", model.type_name(model.variable(result).ty)));
    format!("{keyword} {}{}{}", model.qualified_name(id), result.unwrap_or_default(), lines(model, &pou.parameters))
}
