//! Everything that can be called.

use scanproof_base::{Name, NodeId, Part, Site, UnitId};

use crate::lookup::Table;
use crate::{KnownItem, Model, PouId, Scope, TypeId, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PouKind {
    /// A function block with an instance of its own, [`Pou::instance`].
    Program,
    FunctionBlock,
    Function,
    Interface,
    Method,
    Getter,
    Setter,
    Action,
    Transition,
    /// Made for the [`crate::Computed`] starts of one unit's variables, which [`Pou::variables`] lists.
    /// With an owner it runs once for each instance, and otherwise once.
    Initializer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Project,
    /// Given with `--library`: called, but not reported on.
    Library,
    /// Shipped inside the binary, as TON is.
    Standard,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pou {
    pub name: Name,
    pub kind: PouKind,
    pub origin: Origin,
    pub unit: UnitId,
    /// Where its body looks names up.
    pub scope: Scope,
    /// The POU of a method, accessor, action or transition.
    pub owner: Option<PouId>,
    pub base: Option<PouId>,
    /// Those it implements, or an interface extends.
    pub interfaces: Vec<PouId>,
    /// Its own methods, accessors, actions and transitions.
    pub members: Vec<PouId>,
    /// What it declares itself, in order, with `result` and without externals.
    pub variables: Vec<VarId>,
    /// Its VAR_EXTERNAL declarations, with the global that each names.
    pub externals: Vec<(Site, VarId)>,
    /// Inputs, in-outs and outputs in order, inherited ones first. A setter has its value here.
    pub parameters: Vec<VarId>,
    /// Of a function, method, getter or transition: a frame variable named like the POU.
    pub result: Option<VarId>,
    /// What each instance holds, inherited variables first.
    pub fields: Vec<VarId>,
    /// The instance or interface type; for a member, that of its owner. Unknown for a function.
    pub this_type: TypeId,
    /// The static variable that a program's name stands for.
    pub instance: Option<VarId>,
    /// The `Initializer` for its fields.
    pub initializer: Option<PouId>,
    pub has_body: bool,
    /// It may have variables and members that the project does not show: a base is missing, or a declaration broken.
    pub open: bool,
    /// Code drawn inside a chart.
    pub inline: bool,
    pub is_abstract: bool,
    pub is_private: bool,
    pub known: Option<KnownItem>,
    /// Its variables, externals and members.
    pub(crate) names: Table,
}

impl Pou {
    /// Whether it is a member of one of the project's blocks that the outside could call while the program runs.
    pub fn may_be_an_entry(&self) -> bool {
        matches!(self.kind, PouKind::Method | PouKind::Getter | PouKind::Setter)
            && self.origin == Origin::Project
            && self.has_body
            && !self.known.is_some_and(KnownItem::is_life_cycle_method)
    }

    /// Its name in its declaration.
    pub fn site(&self) -> Site {
        Site { unit: self.unit, part: Part::Declaration, node: NodeId::ROOT }
    }
}

impl dyn Model + '_ {
    /// `Pou`, `Pou.Method` or `Pou.Property.Get`.
    pub fn qualified_name(&self, id: PouId) -> String {
        let pou = self.pou(id);
        match (pou.owner.map(|owner| &self.pou(owner).name), pou.kind) {
            (None, _) => pou.name.to_string(),
            (Some(owner), PouKind::Initializer) => owner.to_string(),
            (Some(owner), PouKind::Getter) => format!("{owner}.{}.Get", pou.name),
            (Some(owner), PouKind::Setter) => format!("{owner}.{}.Set", pou.name),
            (Some(owner), _) => format!("{owner}.{}", pou.name),
        }
    }

    /// The block or program whose variables a POU works on; a function stands for itself.
    pub fn container(&self, id: PouId) -> PouId {
        self.pou(id).owner.unwrap_or(id)
    }

    /// The POU and what it extends, nearest first.
    pub fn lineage(&self, id: PouId) -> impl Iterator<Item = PouId> {
        std::iter::successors(Some(id), |&pou| self.pou(pou).base)
    }

    /// Every POU that extends or implements this one, directly or not.
    pub fn descendants(&self, id: PouId) -> Vec<PouId> {
        let mut found = std::collections::BTreeSet::new();
        let mut pending = self.derived(id).to_vec();
        while let Some(pou) = pending.pop() {
            if found.insert(pou) {
                pending.extend(self.derived(pou));
            }
        }
        found.into_iter().collect()
    }

    /// What a call of `member` runs on an instance of `block`.
    pub fn dispatch(&self, block: PouId, member: PouId) -> Option<PouId> {
        let wanted = self.pou(member);
        let overrides = |&id: &PouId| self.pou(id).kind == wanted.kind && self.pou(id).name.is(&wanted.name);
        self.lineage(block).find_map(|pou| self.pou(pou).members.iter().copied().find(overrides))
    }

    /// Everything in the project that a dynamic call of `callee` can run, `callee` first.
    pub fn overriders(&self, callee: PouId) -> Vec<PouId> {
        let mut found = vec![callee];
        for block in self.descendants(self.container(callee)) {
            let target = if self.pou(callee).owner.is_some() { self.dispatch(block, callee) } else { Some(block) };
            found.extend(target.filter(|target| !found.contains(target)));
        }
        found
    }
}
