//! The POUs that mean something to the runtime or to a rule. They are tagged here, and nowhere else told by name.

use scanproof_base::Name;
use scanproof_base::diagram::Edge;
use scanproof_syntax::ast::Attribute;

use crate::{Model, PouId, Symbol, TypeId};

pub const CONSTRUCTOR: &str = "FB_init";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownItem {
    /// FB_init, which the runtime calls on each instance before its first cycle.
    Constructor,
    /// A method marked `call_after_init`, which the runtime calls once the instance has its declared values.
    AfterInit,
    /// FB_reinit, called after an online change.
    Reinitializer,
    /// FB_exit.
    Destructor,
    /// TON, TOF or TP, for any type of time.
    Timer(TimerKind),
    /// R_TRIG or F_TRIG.
    EdgeDetector(Edge),
    /// Another standard block that works with time, such as RTC or RAMP.
    TimeDriven,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimerKind {
    OnDelay,
    OffDelay,
    Pulse,
}

impl KnownItem {
    /// Every block has these methods, whether it declares them or not.
    pub fn of_method(name: &Name) -> Option<Self> {
        let methods =
            [(CONSTRUCTOR, Self::Constructor), ("FB_reinit", Self::Reinitializer), ("FB_exit", Self::Destructor)];
        methods.into_iter().find(|(known, _)| name.is(known)).map(|(_, item)| item)
    }

    /// A standard block says what it is in `{attribute 'known' := '...'}`.
    pub(crate) fn of_standard_block(attributes: &[Attribute]) -> Option<Self> {
        Some(match attributes.iter().find(|attribute| attribute.name.is("known"))?.value.as_deref()? {
            "on-delay" => Self::Timer(TimerKind::OnDelay),
            "off-delay" => Self::Timer(TimerKind::OffDelay),
            "pulse" => Self::Timer(TimerKind::Pulse),
            "rising-edge" => Self::EdgeDetector(Edge::Rising),
            "falling-edge" => Self::EdgeDetector(Edge::Falling),
            "time-driven" => Self::TimeDriven,
            _ => return None,
        })
    }

    /// Whether the runtime calls it on every instance.
    pub fn is_life_cycle_method(self) -> bool {
        matches!(self, Self::Constructor | Self::AfterInit | Self::Reinitializer | Self::Destructor)
    }
}

impl dyn Model + '_ {
    pub fn is_constructor(&self, id: PouId) -> bool {
        self.pou(id).known == Some(KnownItem::Constructor)
    }

    /// The `call_after_init` methods that run on an instance of a block, those of its bases first.
    pub fn after_init_methods(&self, block: PouId) -> Vec<PouId> {
        let mut found = Vec::new();
        for pou in self.lineage(block).collect::<Vec<_>>().into_iter().rev() {
            for &member in &self.pou(pou).members {
                if self.pou(member).known == Some(KnownItem::AfterInit) {
                    found.extend(self.dispatch(block, member).filter(|method| !found.contains(method)));
                }
            }
        }
        found
    }

    /// The methods that start an instance of a block, in order.
    pub fn start_up_methods(&self, block: PouId) -> Vec<PouId> {
        let members = self.lineage(block).flat_map(|pou| self.pou(pou).members.iter().copied());
        let mut found: Vec<_> = members.filter(|&member| self.is_constructor(member)).collect();
        found.reverse();
        found.extend(self.after_init_methods(block));
        found
    }

    /// The FB_init of a block's type, its own or the nearest that it inherits.
    pub fn constructor(&self, ty: TypeId) -> Option<PouId> {
        match self.member(ty, &Name::new(CONSTRUCTOR)) {
            Some(Symbol::Pou(method)) if self.is_constructor(method) => Some(method),
            _ => None,
        }
    }
}
