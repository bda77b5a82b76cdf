//! Keeps the id of a unit across edits.
//!
//! Ids always ascend in the order of the files. So whatever sorts by id sorts as the code is declared, and results do
//! not depend on the edits that led to a text. To make room for new units, ids are handed out with gaps between them.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use scanproof_base::UnitId;
use scanproof_base::source::UnitHeader;

/// Ten units can be added at one place before a neighbour has to move.
const GAP: u32 = 1 << 10;

/// Many units that come at once, as a file does, displace their neighbours rather than be packed without room for more.
const LEAST_GAP_IN_BULK: u32 = GAP / 16;

/// A unit's header and the text of its declaration.
pub(crate) type Key<'a> = (&'a UnitHeader, &'a str);

/// For each new unit, the index of the old one that it continues.
pub(crate) fn match_units(old: &[Key<'_>], new: &[Key<'_>]) -> Vec<Option<usize>> {
    let is_same = |(a, b): &(&Key<'_>, &Key<'_>)| a.0 == b.0 && (std::ptr::eq(a.1, b.1) || a.1 == b.1);
    let before = old.iter().zip(new).take_while(is_same).count();
    let after = old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(is_same).count();
    let mut matches: Vec<_> = (0..before).map(Some).collect();
    matches.resize(new.len() - after, None);
    matches.extend((old.len() - after..old.len()).map(Some));

    // Lists of types and globals often have no name, so their texts tell them apart as far as they can.
    let unmatched = pair_by(|key| key, old, (before..old.len() - after).collect(), new, &mut matches);
    pair_by(|(header, _)| header, old, unmatched, new, &mut matches);
    matches
}

/// Pairs the `candidates` among the old units with new ones that have no match yet, in order. Gives those that are left.
fn pair_by<'a, K: Eq + Hash>(
    part: impl Fn(Key<'a>) -> K,
    old: &[Key<'a>],
    candidates: Vec<usize>,
    new: &[Key<'a>],
    matches: &mut [Option<usize>],
) -> Vec<usize> {
    if candidates.is_empty() {
        return candidates;
    }
    let mut waiting = FxHashMap::<K, VecDeque<usize>>::default();
    for index in candidates {
        waiting.entry(part(old[index])).or_default().push_back(index);
    }
    for (matched, &key) in matches.iter_mut().zip(new).filter(|(matched, _)| matched.is_none()) {
        *matched = waiting.get_mut(&part(key)).and_then(VecDeque::pop_front);
    }
    let mut left: Vec<_> = waiting.into_values().flatten().collect();
    left.sort_unstable();
    left
}

/// Ascending ids. A unit keeps the one that it had if those before it fit below that.
pub(crate) fn assign(previous: &[Option<UnitId>]) -> Vec<UnitId> {
    let mut ids = Vec::with_capacity(previous.len());
    let mut low = 0;
    for (position, id) in previous.iter().enumerate() {
        let waiting = (position - ids.len()) as u32;
        if let Some(UnitId(high)) = *id
            && let step = high.saturating_sub(low) / (waiting + 1)
            && step >= waiting.clamp(1, LEAST_GAP_IN_BULK)
        {
            ids.extend((1..=waiting).map(|count| UnitId(low + count * step)).chain([UnitId(high)]));
            low = high;
        }
    }
    let waiting = (previous.len() - ids.len()) as u32;
    let step = GAP.min((UnitId::LIMIT - low) / (waiting + 1));
    if step == 0 && low > 0 {
        return assign(&vec![None; previous.len()]);
    }
    ids.extend((1..=waiting).map(|count| UnitId(low + count * step)));
    ids
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_ascend_whatever_is_added_moved_or_removed() {
        let (mut random, mut ids) = (fastrand::Rng::with_seed(1), assign(&[None; 20]));
        for _ in 0..2000 {
            let mut previous: Vec<_> = ids.iter().copied().map(Some).collect();
            let [from, to] = [(); 2].map(|()| random.usize(..previous.len()));
            match random.u8(..4) {
                0 => previous.swap(from, to),
                1 if previous.len() > 1 => _ = previous.remove(from),
                _ => previous.insert(from.min(1), None),
            }
            ids = assign(&previous);
            assert!(ids.len() == previous.len() && ids.is_sorted_by(|a, b| a < b), "{previous:?} gave {ids:?}");
        }
    }

    #[test]
    fn a_new_unit_moves_no_other_until_its_gap_is_used_up() {
        let ids =
            |numbers: &[u32]| assign(&numbers.iter().map(|&it| (it > 0).then_some(UnitId(it))).collect::<Vec<_>>());
        assert_eq!(ids(&[0, 8, 0, 16]), [4, 8, 12, 16].map(UnitId));
        assert_eq!(ids(&[8, 0, 9, 20]), [8, 12, 16, 20].map(UnitId));
        assert_eq!(ids(&[UnitId::LIMIT - 1, 0]), [GAP, 2 * GAP].map(UnitId));
    }
}
