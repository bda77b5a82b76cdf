//! Headers, variables and configurations.

use scanproof_base::Name;
use scanproof_base::diagram::Edge;

use super::alternatives::merge_alternatives;
use super::{Converter, Element};
use crate::ast::{
    Attribute, ConfiguredPath, Declaration, Ident, PathPurpose, ProgramInstance, Section, SectionKind, Task, TypeKind,
    Variable,
};
use crate::kind::SyntaxKind as K;
use crate::parser::SyntaxError;

/// `a, b : STRUCT c, d : STRUCT ...` doubles with every level.
const MAX_COPIED_NODES: usize = 1 << 20;

impl Converter {
    pub(super) fn declaration(&mut self, root: Element) -> Declaration {
        let mut declaration = Declaration::default();
        self.spans[0] = root_name(root).map_or_else(Default::default, Element::range);
        // The attributes since the last part. Those before a TYPE block belong to its first type.
        let mut attributes = Vec::new();
        for part in root.children_with_trivia() {
            match part.kind {
                K::Pragma => attributes.extend(part.attribute()),
                K::TypeBlock => self.type_block(part, std::mem::take(&mut attributes), &mut declaration),
                _ => self.part(part, None, &mut declaration),
            }
        }
        declaration.attributes = attributes;
        merge_alternatives(root, &mut declaration);
        declaration
    }

    fn type_block(&mut self, block: Element, mut leading: Vec<Attribute>, declaration: &mut Declaration) {
        for (element, attributes) in block.with_attributes(K::TypeDecl) {
            leading.extend(attributes);
            declaration.types.extend(self.type_declaration(element, std::mem::take(&mut leading)));
        }
    }

    fn part(&mut self, part: Element, resource: Option<&Name>, declaration: &mut Declaration) {
        match part.kind {
            K::Header => {
                declaration.is_abstract = part.has(K::Abstract);
                declaration.is_private = part.has(K::Private);
                let returns = part.children().any(Element::is_type) || part.has(K::Error);
                declaration.return_type =
                    (returns && !part.has(K::FunctionBlock) && !part.has(K::Program)).then(|| self.type_in(part));
                part.children().for_each(|child| self.part(child, None, declaration));
            }
            K::UsingDirective => declaration.usings.extend(part.all(K::Path).map(Element::name)),
            K::ExtendsClause => declaration.extends.extend(part.all(K::Path).map(|path| self.ident(path))),
            K::ImplementsClause => declaration.implements.extend(part.all(K::Path).map(|path| self.ident(path))),
            K::Section => self.section(part, declaration),
            K::ConfigurationDecl | K::ResourceDecl => {
                let resource = part.child(K::Path).filter(|_| part.kind == K::ResourceDecl).map(Element::name);
                part.children().for_each(|child| self.part(child, resource.as_ref(), declaration));
            }
            K::TaskDecl => {
                let task = self.task(part, resource);
                let name = task.as_ref().map(|task| &task.name.name);
                declaration
                    .programs
                    .extend(part.all(K::ProgramDecl).filter_map(|call| self.program(call, resource, name)));
                declaration.tasks.extend(task);
            }
            K::ProgramDecl => declaration.programs.extend(self.program(part, resource, None)),
            _ => {}
        }
    }

    fn section(&mut self, element: Element, declaration: &mut Declaration) {
        let kind = match element.children().next().map(|keyword| keyword.kind) {
            // A generic constant is chosen by each instance.
            Some(K::VarInput | K::VarGeneric) => SectionKind::Input,
            Some(K::VarOutput) => SectionKind::Output,
            Some(K::VarInOut) => SectionKind::InOut,
            Some(K::VarTemp) => SectionKind::Temp,
            Some(K::VarGlobal) => SectionKind::Global,
            Some(K::VarExternal) => SectionKind::External,
            Some(K::VarStat) => SectionKind::Static,
            Some(K::VarInst) => SectionKind::Instance,
            Some(K::VarConfig | K::VarAccess) => {
                let is_access = element.has(K::VarAccess);
                for entry in element.all(K::AccessDecl) {
                    let purpose = if is_access { access_purpose(entry) } else { config_purpose(entry) };
                    let path = entry.child(K::Path).map(|path| self.ident(path));
                    declaration.configured_paths.extend(path.map(|path| ConfiguredPath { path, purpose }));
                }
                return;
            }
            _ => SectionKind::Local,
        };
        let qualifiers = element.children().take_while(|child| child.kind != K::Variable);
        let has = |kind| qualifiers.clone().any(|qualifier| qualifier.kind == kind);
        let (constant, retain) = (has(K::Constant), has(K::Retain) || has(K::Persistent));
        declaration.sections.push(Section { kind, constant, retain, variables: self.variables(element) });
    }

    pub(super) fn variables(&mut self, list: Element) -> Vec<Variable> {
        let mut variables = Vec::with_capacity(list.all(K::Variable).count());
        for (element, attributes) in list.with_attributes(K::Variable) {
            self.variable(element, attributes, &mut variables);
        }
        variables
    }

    fn variable(&mut self, element: Element, attributes: Vec<Attribute>, variables: &mut Vec<Variable>) {
        let mut names: Vec<(Ident, Option<Name>)> = Vec::new();
        for part in element.children() {
            let address = part.child(K::Address).map(Element::name);
            match (part.kind, names.last_mut()) {
                (K::Ident, _) => names.push((self.ident(part), None)),
                (K::Location, Some(named)) => named.1 = address,
                (K::Location, None) => names.push((Ident { node: self.node(part), name: Name::default() }, address)),
                _ => {}
            }
        }
        let Some((name, address)) = names.pop() else { return };
        let size_before = self.spans.len() + self.copied_nodes;
        let mut last = Variable {
            name,
            address,
            ty: self.type_in(element),
            initial: self.initial_value(element),
            constructor: element.all(K::Arguments).map(|list| self.arguments(list)).collect(),
            edge: element.children().find_map(|part| edge(part.kind)),
            attributes,
        };
        last.attributes.extend(element.children_with_trivia().filter_map(Element::attribute));
        let size = self.spans.len() + self.copied_nodes - size_before + last.attributes.len();
        if self.copied_nodes + size * names.len() > MAX_COPIED_NODES {
            let message = "too many names share this declaration".into();
            self.errors.push(SyntaxError { range: element.range(), message });
            last.ty.kind = TypeKind::Error;
            (last.initial, last.constructor, last.attributes) = Default::default();
        } else {
            self.copied_nodes += size * names.len();
        }
        variables.extend(names.into_iter().map(|(name, address)| Variable { name, address, ..last.clone() }));
        variables.push(last);
    }

    fn task(&mut self, element: Element, resource: Option<&Name>) -> Option<Task> {
        let name = self.ident(element.child(K::Ident)?);
        let arguments = element.child(K::Arguments).map_or_else(Vec::new, |list| self.arguments(list));
        let setting = |wanted: &str| {
            let is_wanted = |name: &Ident| name.name.is(wanted);
            arguments.iter().find(|argument| argument.name.as_ref().is_some_and(is_wanted))?.value.clone()
        };
        let (interval, priority, single) = (setting("INTERVAL"), setting("PRIORITY"), setting("SINGLE"));
        Some(Task { name, resource: resource.cloned(), interval, priority, single })
    }

    /// Inside a task, a call names both the program and its instance.
    fn program(&mut self, element: Element, resource: Option<&Name>, task: Option<&Name>) -> Option<ProgramInstance> {
        let path = element.child(K::Path)?;
        let mut names = element.all(K::Ident);
        let listed: Vec<_> = element.all(K::Arguments).flat_map(Element::children).collect();
        let with_task = listed.array_windows().filter(|[_, with, _]| with.kind == K::With);
        let block_tasks = with_task.map(|&[block, _, task]| (self.ident(block), task.name())).collect();
        Some(ProgramInstance {
            name: self.ident(names.next().unwrap_or(path)),
            resource: resource.cloned(),
            task: names.next().map(Element::name).or_else(|| task.cloned()),
            program: self.ident(path),
            arguments: element.child(K::Arguments).map_or_else(Vec::new, |list| self.arguments(list)),
            block_tasks,
        })
    }
}

fn access_purpose(entry: Element) -> PathPurpose {
    let is_read_only = entry.children().any(|token| token.text().eq_ignore_ascii_case("READ_ONLY"));
    if is_read_only { PathPurpose::ReadOnly } else { PathPurpose::Wired }
}

fn config_purpose(entry: Element) -> PathPurpose {
    if entry.has(K::Location) { PathPurpose::Wired } else { PathPurpose::Preset }
}

fn edge(keyword: K) -> Option<Edge> {
    match keyword {
        K::RisingEdge => Some(Edge::Rising),
        K::FallingEdge => Some(Edge::Falling),
        _ => None,
    }
}

/// The name in the header, or else the first token.
fn root_name(root: Element<'_>) -> Option<Element<'_>> {
    let named = root.children().find_map(|part| match part.kind {
        K::Header | K::ConfigurationDecl | K::ResourceDecl => part.child(K::Path),
        K::TypeBlock => part.child(K::TypeDecl)?.child(K::Ident),
        _ => None,
    });
    named.or_else(|| std::iter::successors(Some(root), |element| element.children().next()).last())
}
