//! Abstract states.
//!
//! A cell holds a *term*: a name for one value of the run, with the expression that computed it. Equal expressions
//! share a term, and what a path has learned is a range for each term. A guard therefore holds for every copy of
//! the value that it tests and for every repeat of its expression, and a Boolean carries its guard along. Terms
//! never change their value, so no fact is ever withdrawn.

mod assume;
mod difference;
mod evaluate;
mod join;
mod term;
mod trie;

pub(crate) use difference::{Correlation, Recurrence};
pub(crate) use term::{EXACT, Mark, Shape, Term, Terms};

use scanproof_base::define_id;
use scanproof_model::Repr;

use trie::Map;

define_id! {
    /// A variable, a field of one, or all elements of an array.
    Cell
}

/// The range of each term on one path, where it is narrower than the term's own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Known(Map);

/// Copying one costs nothing, and joining two costs what they differ in.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    cells: Map,
    pub known: Known,
}

impl Terms {
    pub fn state_of(&mut self, cells: impl Iterator<Item = (Cell, Term)>) -> State {
        let mut state = State::default();
        self.put_all(&mut state, cells.map(|(cell, term)| (cell, Some(term))));
        state
    }

    /// `None` for a cell of a call that is not running.
    #[inline]
    pub fn get(&self, state: &State, cell: Cell) -> Option<Term> {
        Term::of(self.tries.get(state.cells, cell.0))
    }

    #[inline]
    pub fn put(&mut self, state: &mut State, cell: Cell, term: Term) {
        state.cells = self.tries.set(state.cells, cell.0, term.0);
    }

    pub fn put_all(&mut self, state: &mut State, changes: impl Iterator<Item = (Cell, Option<Term>)>) {
        state.cells = self.tries.set_all(state.cells, changes.map(|(cell, term)| (cell.0, term.map_or(0, |it| it.0))));
    }

    /// The cells in which two states differ, in order.
    pub fn changes(&self, before: &State, after: &State) -> Vec<(Cell, Option<Term>, Option<Term>)> {
        let mut changes = Vec::new();
        self.tries
            .diff(before.cells, after.cells, &mut |cell, a, b| changes.push((Cell(cell), Term::of(a), Term::of(b))));
        changes
    }
}

/// A format that holds the values of both, as far as reals go.
pub(crate) fn wider(a: Repr, b: Repr) -> Repr {
    match (a, b) {
        (Repr::Real(a), Repr::Real(b)) => Repr::Real(a.max(b)),
        _ => a,
    }
}

impl State {
    pub fn knowing(self, known: Known) -> Self {
        Self { known, ..self }
    }
}
