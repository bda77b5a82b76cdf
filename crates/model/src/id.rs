//! Ids that stay the same while other declarations come and go, so that what was computed from them stays valid.
//!
//! Nothing rests on their stability but speed: the engine compares what an id stands for before it reuses a result.

use std::fmt;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;
use scanproof_base::UnitId;

/// The POU of a unit, or one of the unit's initializers. They sort by role, and then as they are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PouId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PouRole {
    Own,
    StaticInitializer,
    InstanceInitializer,
}

impl PouId {
    pub(crate) fn new(unit: UnitId, role: PouRole) -> Self {
        Self(role as u32 * UnitId::LIMIT + unit.0)
    }

    #[inline]
    pub fn unit(self) -> UnitId {
        UnitId(self.0 % UnitId::LIMIT)
    }

    /// A [`PouRole`] as a number.
    #[inline]
    pub(crate) fn role(self) -> usize {
        (self.0 / UnitId::LIMIT) as usize
    }
}

/// One declaration. A VAR_EXTERNAL has no id of its own: it is the global that it names. They sort as they are declared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(u64);

impl VarId {
    /// `index` counts the variables of the unit.
    pub fn new(unit: UnitId, index: usize) -> Self {
        Self(u64::from(unit.0) << 32 | index as u64)
    }

    #[inline]
    pub fn unit(self) -> UnitId {
        UnitId((self.0 >> 32) as u32)
    }

    #[inline]
    pub(crate) fn index_in_unit(self) -> usize {
        self.0 as u32 as usize
    }

    /// A number of its own, which sorts as the id does.
    pub fn rank(self) -> i64 {
        self.0 as i64
    }
}

impl fmt::Debug for VarId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "VarId({}.{})", self.unit().0, self.index_in_unit())
    }
}

/// One name between TYPE and END_TYPE. An alias has one of its own, though it has no [`TypeId`] of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclaredTypeId {
    pub unit: UnitId,
    /// Among the types that the unit declares.
    pub index: u32,
}

/// Aliases are resolved, and types written alike share one id. Past the elementary types it is a hash, with no order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub(crate) u32);

/// An application, a NAMESPACE or a named list of globals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NamespaceId(pub(crate) u32);

/// The hash of `key`, or the next usable number after it. It is never among the low numbers that fixed ids have.
pub(crate) fn first_id(key: &impl Hash, mut is_usable: impl FnMut(u32) -> bool) -> u32 {
    const HIGH_BIT: u32 = 1 << 31;
    let mut id = FxBuildHasher.hash_one(key) as u32 | HIGH_BIT;
    while !is_usable(id) {
        id = id.wrapping_add(1) | HIGH_BIT;
    }
    id
}
