//! What a call may do, with all that it calls in turn.

use std::sync::Arc;

use scanproof_model::VarId;

/// A missing library is taken to touch only what is handed to it or has its address taken, and code that is not
/// understood to touch everything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub reads: Footprint,
    pub writes: Footprint,
}

/// A variable stands for any part of itself. Calling an instance counts as reading and writing it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    /// Variables of the receiver, in-outs, and the frame that an action shares with its POU.
    pub own: VarSet,
    /// Statics, and the fields of whatever a static, an in-out or a pointer leads to, in any instance.
    pub shared: VarSet,
    /// Anything whose address is taken.
    pub indirect: bool,
    /// A direct address, or a located variable that shares its memory.
    pub overlaid: bool,
}

/// A set that is cheap to clone, and gives up when it grows large so that deep call trees stay linear.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VarSet {
    /// Sorted.
    Only(Arc<[VarId]>),
    All,
}

impl Default for VarSet {
    fn default() -> Self {
        Self::Only(Arc::default())
    }
}

impl VarSet {
    /// How many variables a set may take over from callees.
    const INHERITED_LIMIT: usize = 1024;

    pub fn contains(&self, variable: VarId) -> bool {
        self.listed().is_none_or(|variables| variables.binary_search(&variable).is_ok())
    }

    pub fn is_empty(&self) -> bool {
        self.listed().is_some_and(<[VarId]>::is_empty)
    }

    /// `None` for [`Self::All`].
    pub fn listed(&self) -> Option<&[VarId]> {
        match self {
            Self::Only(variables) => Some(variables),
            Self::All => None,
        }
    }

    pub(crate) fn union(mut direct: Vec<VarId>, inherited: &[&Self]) -> Self {
        let Some(mut sets) = inherited.iter().map(|set| set.shared()).collect::<Option<Vec<_>>>() else {
            return Self::All;
        };
        sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
        if let Some(&largest) = sets.first() {
            let covers = |set: &[VarId]| set.iter().all(|variable| largest.binary_search(variable).is_ok());
            let small = |set: &[VarId]| set.len() <= Self::INHERITED_LIMIT;
            if covers(&direct) && sets.iter().all(|set| Arc::ptr_eq(set, largest) || (small(set) && covers(set))) {
                return Self::Only(largest.clone());
            }
        }
        let limit = direct.len() + Self::INHERITED_LIMIT;
        for set in sets {
            if set.len() > limit || (direct.len() > 2 * limit && sorted(&mut direct).len() > limit) {
                return Self::All;
            }
            direct.extend_from_slice(set);
        }
        match sorted(&mut direct).len() {
            0 => Self::default(),
            length if length > limit => Self::All,
            _ => Self::Only(direct.into()),
        }
    }

    fn shared(&self) -> Option<&Arc<[VarId]>> {
        match self {
            Self::Only(variables) => Some(variables),
            Self::All => None,
        }
    }
}

fn sorted(variables: &mut Vec<VarId>) -> &[VarId] {
    variables.sort();
    variables.dedup();
    variables
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(index: usize) -> VarId {
        VarId::new(scanproof_base::UnitId(0), index)
    }

    fn set(ids: std::ops::Range<usize>) -> VarSet {
        VarSet::union(ids.map(id).collect(), &[])
    }

    #[test]
    fn a_union_holds_every_part() {
        let union = VarSet::union(vec![id(9)], &[&set(0..2), &set(1..3)]);
        assert_eq!(union.listed(), Some(&[0, 1, 2, 9].map(id)[..]));
    }

    #[test]
    fn a_large_set_is_shared_with_a_caller_that_adds_nothing() {
        let large = set(0..5000);
        let union = VarSet::union(vec![id(7)], &[&set(0..3), &large]);
        assert!(Arc::ptr_eq(union.shared().unwrap(), large.shared().unwrap()));
    }

    #[test]
    fn a_union_that_inherits_too_much_holds_everything() {
        assert_eq!(VarSet::union(Vec::new(), &[&set(0..1000), &set(1000..2000)]), VarSet::All);
    }
}
