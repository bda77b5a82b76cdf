//! How cells are named.

use scanproof_model::{Owner, SectionKind, Storage, Type, VarId};

use super::cell::Selector;
use super::{Cell, Cells};

impl Cells<'_> {
    /// As a column of inputs names it.
    pub fn name(&self, cell: Cell) -> String {
        self.spell(cell, str::to_owned)
    }

    /// As the subject's code would write it.
    pub fn code(&self, cell: Cell) -> String {
        self.spell(
            cell,
            |name| if scanproof_syntax::is_identifier(name) { name.to_owned() } else { format!("`{name}`") },
        )
    }

    /// A VAR_INST or VAR_STAT of another POU has no name in the subject.
    pub fn can_be_named(&self, cell: Cell) -> bool {
        self.variables(cell).all(|(_, variable)| match variable.owner {
            Owner::Pou(owner) => {
                owner == self.subject
                    || (self.model.pou(owner).owner.is_none() && variable.section != SectionKind::Static)
                    || owner == self.model.container(self.subject)
            }
            Owner::Global | Owner::Struct(_) => true,
        })
    }

    fn spell(&self, cell: Cell, word: fn(&str) -> String) -> String {
        let parent = self.parent(cell).filter(|&parent| Some(parent) != self.instance);
        match (self.step(cell), parent) {
            (&Selector::Variable(variable), None) => self.spell_root(variable, word),
            (&Selector::Variable(field), Some(parent)) => {
                format!("{}.{}", self.spell(parent, word), word(self.model.variable(field).name.as_str()))
            }
            (Selector::Index(index), Some(parent)) => {
                let array = self.spell(parent, word);
                match (self.parent(parent).map(|outer| self.model.ty(self.ty(outer))), array.strip_suffix(']')) {
                    (Some(Type::Array { continues: true, .. }), Some(open)) => format!("{open}, {index}]"),
                    _ => format!("{array}[{index}]"),
                }
            }
            (Selector::Direct(address), _) => address.text.to_string(),
            _ => "THIS^".to_owned(),
        }
    }

    fn spell_root(&self, id: VarId, word: fn(&str) -> String) -> String {
        let variable = self.model.variable(id);
        let path =
            (variable.storage == Storage::Static).then(|| self.model.path_to(self.model.pou(self.subject).scope, id));
        match (&variable.address, variable.name.as_str()) {
            (Some(address), "") => address.text.to_string(),
            (_, name) => {
                path.as_deref().and_then(|it| it.strip_suffix(name)).unwrap_or_default().to_owned() + &word(name)
            }
        }
    }
}
