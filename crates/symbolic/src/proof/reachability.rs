//! Property-directed reachability: Bradley's IC3 ("SAT-based model checking without unrolling", 2011), as Eén,
//! Mishchenko and Brayton lay it out ("Efficient implementation of property directed reachability", 2011). It finds
//! the relations between flags that make a property inductive, such as those between the steps of a chart.
//!
//! Level k stands for all states outside the cubes that are blocked at k or later. Invariant: it holds every state that
//! k steps can reach, one step from it stays within level k + 1, and no level but the last has a bad step. So when two
//! neighbouring levels are equal, they are an inductive invariant that excludes the fault.
//!
//! ```text
//! open := ready AND request;  halted := waiting;    (* never: open AND halted *)
//! ready := sensor;  waiting := NOT ready;
//! ```
//!
//! The property alone is not inductive: it fails one step after a state with `ready` and `waiting`. No step leads
//! into that cube, so it is blocked at every level, and what is left is inductive.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::{Budget, Spent};
use crate::circuit::{Bit, Gate, Solver};
use crate::system::{System, Unrolling};

/// A set of states: those in which each of these latches, by index and in order, has this value.
type Cube = Vec<(usize, bool)>;

/// Whether no bad step can be reached, given that `invariant` holds in every state.
pub(crate) fn is_unreachable(system: &mut System, invariant: Bit, budget: &mut Budget) -> Result<bool, Spent> {
    let Some(cubes) = Search::new(system, invariant, budget).run()? else { return Ok(false) };
    let mut strengthened = invariant;
    for cube in cubes {
        let bits = current_bits(system, &cube);
        let inside = system.circuit_mut().all(bits);
        strengthened = system.circuit_mut().and(strengthened, !inside);
    }
    is_certificate(system, strengthened, budget)
}

/// Checks the result anew, so that a proof does not rest on the bookkeeping of the search.
fn is_certificate(system: &System, invariant: Bit, budget: &mut Budget) -> Result<bool, Spent> {
    let (mut start, mut anywhere) =
        (Unrolling::from_start(system, &[invariant]), Unrolling::from_any_state(system, &[invariant]));
    start.extend(budget)?;
    anywhere.extend(budget)?;
    anywhere.require(0, invariant);
    if start.is_possible(&[start.at(0, !invariant)], budget)? || anywhere.can_be_bad(0, budget)? {
        return Ok(false);
    }
    anywhere.extend(budget)?;
    Ok(!anywhere.is_possible(&[anywhere.at(1, !invariant)], budget)?)
}

fn current_bits(system: &System, cube: &Cube) -> Vec<Bit> {
    cube.iter().map(|&(latch, value)| system.latches[latch].current.negated_if(!value)).collect()
}

fn next_bits(system: &System, cube: &Cube) -> Vec<Bit> {
    cube.iter().map(|&(latch, value)| system.latches[latch].next.negated_if(!value)).collect()
}

/// The cubes that are out of reach within as many steps as the level's number, and no further as far as is known.
struct Level {
    switch: Bit,
    blocked: Vec<Cube>,
}

struct Search<'s> {
    system: &'s mut System,
    budget: &'s mut Budget,
    solver: Solver,
    /// Knows only what a step does.
    lifter: Solver,
    inputs: Vec<Bit>,
    /// Level 0 stands for the initial states and blocks nothing.
    levels: Vec<Level>,
}

impl<'s> Search<'s> {
    fn new(system: &'s mut System, invariant: Bit, budget: &'s mut Budget) -> Self {
        let mut latches: Vec<usize> = system.latches.iter().map(|latch| latch.current.gate()).collect();
        latches.sort_unstable();
        let is_input =
            |&gate: &usize| *system.circuit().gate(gate) == Gate::Input && latches.binary_search(&gate).is_err();
        let inputs = system.live_gates(&[]).into_iter().filter(is_input).map(Bit::of_gate).collect();
        let mut solver = Solver::default();
        solver.require_any(system.circuit(), &[invariant]);
        Self { system, budget, solver, lifter: Solver::default(), inputs, levels: Vec::new() }
    }

    /// The cubes whose complement is inductive and free of bad steps. `None` if a bad step can be reached.
    fn run(mut self) -> Result<Option<Vec<Cube>>, Spent> {
        loop {
            let (level, bad) = (self.levels.len(), self.system.bad);
            self.levels.push(Level { switch: self.system.circuit_mut().input(), blocked: Vec::new() });
            // A new level starts as all states, and gets what the one before can hand on.
            if let Some(settled) = self.propagate()? {
                return Ok(Some(self.levels.split_off(settled).into_iter().flat_map(|it| it.blocked).collect()));
            }
            while self.is_possible_at(level, &[bad])? {
                let cube = self.lift(&[bad])?;
                if !self.block(cube, level)? {
                    return Ok(None);
                }
            }
        }
    }

    fn is_possible_at(&mut self, level: usize, conditions: &[Bit]) -> Result<bool, Spent> {
        // A cube is kept only at the last level that blocks it, so a level is itself and all later ones.
        let mut assumptions: Vec<Bit> = self.levels[level..].iter().map(|it| it.switch).collect();
        if level == 0 {
            assumptions.extend(self.system.latches.iter().filter_map(|it| Some(it.current.negated_if(!it.initial?))));
        }
        assumptions.extend(conditions);
        self.solver.is_possible(self.system.circuit(), &assumptions, self.budget)
    }

    /// Widens the state just found to all that lead to `goal` with the same inputs.
    fn lift(&mut self, goal: &[Bit]) -> Result<Cube, Spent> {
        let mut cube: Cube = self.system.latches.iter().map(|it| self.solver.value(it.current)).enumerate().collect();
        let (misses, state) = (self.system.circuit_mut().input(), current_bits(self.system, &cube));
        let inputs = self.inputs.iter().map(|&input| input.negated_if(!self.solver.value(input)));
        let assumptions: Vec<Bit> = [misses].into_iter().chain(inputs).chain(state).collect();
        let circuit = self.system.circuit();
        self.lifter.require_any(circuit, &goal.iter().map(|&bit| !bit).chain([!misses]).collect::<Vec<_>>());
        // With these inputs the state cannot miss the goal. The latches that show so are all that matter.
        if !self.lifter.is_possible(circuit, &assumptions, self.budget)? {
            cube.retain(|&(latch, _)| self.lifter.needed(self.system.latches[latch].current));
        }
        // The solver cannot forget a clause, so its switch is turned off for good.
        self.lifter.require_any(circuit, &[!misses]);
        Ok(cube)
    }

    fn holds_at_start(&self, cube: &Cube) -> bool {
        cube.iter().all(|&(latch, value)| self.system.latches[latch].initial != Some(!value))
    }

    /// If no step leads into the cube from outside it and within the level before, the part of it that shows so.
    fn unreachable_core(&mut self, cube: &Cube, level: usize) -> Result<Option<Cube>, Spent> {
        let outside = self.system.circuit_mut().input();
        let clause: Vec<Bit> = current_bits(self.system, cube).into_iter().map(|bit| !bit).chain([!outside]).collect();
        self.solver.require_any(self.system.circuit(), &clause);
        let conditions = [vec![outside, self.system.proceeds], next_bits(self.system, cube)].concat();
        let core = (!self.is_possible_at(level - 1, &conditions)?).then(|| {
            let needed = |&(latch, _): &(usize, bool)| self.solver.needed(self.system.latches[latch].next);
            let core: Cube = cube.iter().copied().filter(needed).collect();
            // The core may have grown to take in an initial state. One literal that is kept mends that.
            let excludes_start = |it: &(usize, bool)| !self.holds_at_start(&vec![*it]);
            let spare = cube.iter().copied().find(excludes_start).filter(|_| self.holds_at_start(&core));
            cube.iter().copied().filter(|it| needed(it) || Some(*it) == spare).collect()
        });
        self.solver.require_any(self.system.circuit(), &[!outside]);
        Ok(core)
    }

    /// Returns false if the cube can be reached.
    fn block(&mut self, cube: Cube, level: usize) -> Result<bool, Spent> {
        let mut obligations = BinaryHeap::from([Reverse((level, cube))]);
        // Each obligation is a cube that leads to the fault. The one nearest to the start comes first.
        while let Some(Reverse((level, cube))) = obligations.pop() {
            if level == 0 || self.holds_at_start(&cube) {
                return Ok(false);
            }
            if !self.is_possible_at(level, &current_bits(self.system, &cube))? {
                continue;
            }
            if let Some(core) = self.unreachable_core(&cube, level)? {
                let reached = self.learn(core, level)?;
                // It would have to be blocked at the next level sooner or later.
                if reached + 1 < self.levels.len() {
                    obligations.push(Reverse((reached + 1, cube)));
                }
            } else {
                // Some state of the level before leads into it, and must be blocked first.
                let before = self.lift(&[vec![self.system.proceeds], next_bits(self.system, &cube)].concat())?;
                obligations.extend([Reverse((level - 1, before)), Reverse((level, cube))]);
            }
        }
        Ok(true)
    }

    /// Blocks as much around the cube as it can, as late as it can. Returns that level.
    fn learn(&mut self, mut cube: Cube, mut level: usize) -> Result<usize, Spent> {
        for literal in cube.clone() {
            let wider: Cube = cube.iter().copied().filter(|&it| it != literal).collect();
            if wider.len() < cube.len() && !self.holds_at_start(&wider) {
                cube = self.unreachable_core(&wider, level)?.unwrap_or(cube);
            }
        }
        while level + 1 < self.levels.len() && self.unreachable_core(&cube, level + 1)?.is_some() {
            level += 1;
        }
        self.add_blocked(cube, level);
        Ok(level)
    }

    fn add_blocked(&mut self, cube: Cube, level: usize) {
        for it in &mut self.levels[..=level] {
            self.budget.charge(it.blocked.len() as u64 / 4);
            it.blocked.retain(|other| !cube.iter().all(|literal| other.binary_search(literal).is_ok()));
        }
        let outside = current_bits(self.system, &cube).into_iter().map(|bit| !bit);
        self.solver
            .require_any(self.system.circuit(), &outside.chain([!self.levels[level].switch]).collect::<Vec<_>>());
        self.levels[level].blocked.push(cube);
    }

    /// Moves cubes to later levels. Returns one that is left empty: it equals the next, and so is inductive.
    fn propagate(&mut self) -> Result<Option<usize>, Spent> {
        for level in 1..self.levels.len() - 1 {
            for cube in self.levels[level].blocked.clone() {
                if self.unreachable_core(&cube, level + 1)?.is_some() {
                    self.add_blocked(cube, level + 1);
                }
            }
            if self.levels[level].blocked.is_empty() {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}
