//! Instruction lists. The current result is a term, and needs a variable only to cross a label.

mod flow;

use scanproof_base::limits::MAX_TREE_DEPTH;
use scanproof_base::{Name, NodeId, ProblemKind};
use scanproof_ir::{Op, Region, StoreKind, TestKind};
use scanproof_model::{PouKind, SectionKind, Symbol, Type, TypeId};
use scanproof_syntax::ast::{Expr, ExprKind, Ident, IlArgument, IlInstruction, IlKind};

use self::flow::{Condition, Joins};
use crate::call::{Argument, Callee, Input, Request};
use crate::lowerer::Lowerer;
use crate::names::Meaning;
use crate::operator::{Form, Usage};
use crate::standard::Standard;
use crate::term::Term;

const INPUT_OPERATORS: [&str; 10] = ["S", "R", "S1", "R1", "CLK", "CU", "CD", "PV", "IN", "PT"];

#[derive(Clone, Debug, Default)]
enum Current {
    #[default]
    Unset,
    Value(Term),
    /// Paths that met at a label brought values of these types.
    Conflict(String),
    /// After broken syntax or a call of a block, where compilers differ.
    Unknown,
}

#[derive(Default)]
struct Machine<'a> {
    current: Current,
    /// The instruction that computed the current result, while nothing has used it.
    unused: Option<NodeId>,
    /// For each open parenthesis: the operator, its node, and the result before it.
    deferred: Vec<(&'a Name, NodeId, Term)>,
    joins: Joins,
}

impl Lowerer<'_> {
    pub(crate) fn instruction_list(&mut self, instructions: &[IlInstruction]) {
        let machine = self.run_instructions(instructions);
        if let (Some((PouKind::Transition, Some(result))), Current::Value(term), Some(node)) =
            (self.own_pou().map(|pou| (pou.kind, pou.result)), machine.current, machine.unused)
        {
            let value = self.condition_of(term);
            self.store(&self.variable_path(result, node), value, StoreKind::Assignment);
        }
    }

    fn run_instructions<'a>(&mut self, instructions: &'a [IlInstruction]) -> Machine<'a> {
        let mut machine = Machine { joins: Joins::survey(instructions), ..Machine::default() };
        for (index, instruction) in instructions.iter().enumerate() {
            self.instruction(&mut machine, instruction, &instructions[index + 1..]);
        }
        if let Some(&(operator, node, _)) = machine.deferred.first() {
            self.error(ProblemKind::SyntaxError, node, format!("the parenthesis after {operator} is never closed"));
        }
        machine
    }

    fn instruction<'a>(
        &mut self,
        machine: &mut Machine<'a>,
        instruction: &'a IlInstruction,
        following: &[IlInstruction],
    ) {
        let node = instruction.node;
        if !matches!(instruction.kind, IlKind::Label(_) | IlKind::Error) {
            self.code.emit(Op::Begin(Region::Statement), node);
        }
        match &instruction.kind {
            IlKind::Label(name) => self.il_label(machine, name, node),
            IlKind::Operation { operator, operands } => self.operation(machine, operator, operands, node, following),
            IlKind::Open { operator, operand } => {
                let saved = self.current(machine, node);
                machine.deferred.push((operator, node, saved));
                machine.current = Current::Unset;
                if let Some(operand) = operand {
                    let term = self.value(operand, None);
                    self.load_result(machine, term, node);
                }
            }
            IlKind::Close => match machine.deferred.pop() {
                Some((operator, opened, saved)) => {
                    let inner = self.current(machine, node);
                    self.il_function(machine, operator, saved, &[Input::Term(inner)], opened);
                }
                None => self.error(ProblemKind::SyntaxError, node, "this parenthesis closes nothing"),
            },
            IlKind::Call { operator, callee, arguments } => {
                self.il_call(machine, operator.as_ref(), callee, arguments, node);
            }
            IlKind::Error => {
                self.broken(node);
                (machine.current, machine.unused) = (Current::Unknown, None);
            }
        }
    }

    fn operation(
        &mut self,
        machine: &mut Machine<'_>,
        operator: &Name,
        operands: &[Expr],
        node: NodeId,
        following: &[IlInstruction],
    ) {
        let key = operator.key();
        match (key.as_str(), operands) {
            ("LD" | "LDN", [operand]) => {
                let term = self.value(operand, None);
                let term = self.negated_if(key.as_str() == "LDN", term, node);
                self.load_result(machine, term, node);
            }
            ("ST" | "STN", [target]) => {
                let term = self.current(machine, node);
                let term = self.negated_if(key.as_str() == "STN", term, node);
                self.store_result(target, term, node);
            }
            ("JMP" | "JMPC" | "JMPCN" | "JMPN", [Expr { kind: ExprKind::Name(label), .. }]) => {
                self.il_jump(machine, Condition::of(operator), label, node, following);
            }
            ("RET" | "RETC" | "RETCN" | "RETN", []) => self.il_return(machine, Condition::of(operator), node),
            ("CAL" | "CALC" | "CALCN" | "CALN", [callee]) => self.il_call(machine, Some(operator), callee, &[], node),
            (name, [operand]) if INPUT_OPERATORS.contains(&name) => {
                self.input_operator(machine, operator, operand, node)
            }
            ("NOP", []) => {}
            ("LD" | "LDN" | "ST" | "STN" | "JMP" | "JMPC" | "JMPCN" | "RET" | "CAL" | "S" | "R", _) => {
                self.error(ProblemKind::SyntaxError, node, format!("{operator} does not take these operands"));
                self.opaque(node, "an instruction has the wrong operands");
                (machine.current, machine.unused) = (Current::Unknown, None);
            }
            (_, []) if self.takes_no_input(operator) => {
                self.il_call(machine, None, &dotted_name(operator, node), &[], node)
            }
            _ => {
                let first = self.current(machine, node);
                let rest: Vec<_> = operands.iter().map(Input::Expr).collect();
                self.il_function(machine, operator, first, &rest, node);
            }
        }
    }

    fn takes_no_input(&mut self, function: &Name) -> bool {
        let Some(Symbol::Pou(pou)) = self.resolve_value(function) else { return false };
        let (model, pou) = (self.model, self.model.pou(pou));
        pou.result.is_some() && pou.parameters.iter().all(|&it| model.variable(it).section == SectionKind::Output)
    }

    /// Uses the current result.
    fn current(&mut self, machine: &mut Machine<'_>, node: NodeId) -> Term {
        machine.unused = None;
        match &machine.current {
            Current::Value(term) => return *term,
            Current::Unset => self.mismatch(node, "nothing has been loaded that this instruction could use"),
            Current::Conflict(types) => {
                self.mismatch(node, format!("the current result is {types}, depending on the path"))
            }
            Current::Unknown => {}
        }
        let unknown = self.unknown(node);
        machine.current = Current::Value(unknown);
        unknown
    }

    fn load_result(&mut self, machine: &mut Machine<'_>, term: Term, node: NodeId) {
        self.discard_result(machine);
        (machine.current, machine.unused) = (Current::Value(term), Some(node));
    }

    fn discard_result(&mut self, machine: &mut Machine<'_>) {
        if let Some(node) = machine.unused.take() {
            self.warn(ProblemKind::UnusedResult, node, "this result is replaced before anything uses it");
        }
    }

    /// A fault of the type lies with the store, and an overflow with the instruction that computed the value.
    fn store_result(&mut self, target: &Expr, term: Term, node: NodeId) {
        let promoted = self.held_type(term) != term.ty || term.quotient;
        self.assign(target, if promoted { term } else { Term { node, ..term } }, StoreKind::Assignment);
    }

    fn negated_if(&mut self, negated: bool, term: Term, node: NodeId) -> Term {
        if negated { self.not(term, Usage { node, form: Form::Instruction, want: None }) } else { term }
    }

    /// An operator or a function, whose first argument is the current result.
    fn il_function(&mut self, machine: &mut Machine<'_>, name: &Name, first: Term, rest: &[Input<'_>], node: NodeId) {
        let key = name.key();
        let (negated, plain) = match key.as_str() {
            "ANDN" | "&N" => (true, Name::new("AND")),
            "ORN" => (true, Name::new("OR")),
            "XORN" => (true, Name::new("XOR")),
            _ => (false, name.clone()),
        };
        let mut inputs = vec![Input::Term(first)];
        for &input in rest {
            inputs.push(match input {
                Input::Expr(expr) if negated => {
                    let term = self.value(expr, None);
                    Input::Term(self.negated_if(true, term, node))
                }
                Input::Term(term) => Input::Term(self.negated_if(negated, term, node)),
                other => other,
            });
        }
        let callee = match Standard::named(&plain) {
            Some(operator) if negated => Callee::Standard(operator),
            _ => self.callee(&dotted_name(&plain, node)),
        };
        let pure = matches!(callee, Callee::Standard(_));
        let usage = Usage { node, form: Form::Instruction, want: None };
        let result = self.invoke(callee, Request::new(inputs.into_iter().map(Argument::positional), usage));
        self.keep_call_result(machine, result, pure, node);
    }

    fn keep_call_result(&mut self, machine: &mut Machine<'_>, result: Option<Term>, pure: bool, node: NodeId) {
        let result = result.map(|term| self.read(Meaning::Value(term), node, None));
        machine.current = result.map_or(Current::Unknown, Current::Value);
        let yields_condition = self.own_pou().is_some_and(|pou| pou.kind == PouKind::Transition);
        machine.unused = (pure || yields_condition).then_some(node);
    }

    /// Stores the current result in an input and calls the block. On a BOOL, S and R set and reset it.
    fn input_operator(&mut self, machine: &mut Machine<'_>, operator: &Name, operand: &Expr, node: NodeId) {
        let term = Term { node, ..self.current(machine, node) };
        let sets_or_resets = operator.is("S") || operator.is("R");
        let model = self.model;
        if sets_or_resets && !matches!(model.ty(self.type_of(operand)), Type::Instance(_)) {
            let condition = self.condition_of(term);
            return self.set_or_reset(condition, operand, operator.is("S"));
        }
        let (callee, input) = (self.callee(operand), Ident { node, name: operator.clone() });
        let argument = Argument { name: Some(&input), ..Argument::positional(Input::Term(term)) };
        self.invoke(callee, Request::new([argument], Usage { node, form: Form::Instruction, want: None }));
    }

    fn il_call(
        &mut self,
        machine: &mut Machine<'_>,
        operator: Option<&Name>,
        callee: &Expr,
        arguments: &[IlArgument],
        node: NodeId,
    ) {
        let Some(operator) = operator else {
            self.discard_result(machine);
            let result = self.formal_call(callee, arguments, node);
            return self.keep_call_result(machine, result, false, node);
        };
        match self.il_condition(machine, Condition::of(operator), node) {
            Some(condition) => self.when(condition, |this| _ = this.formal_call(callee, arguments, node)),
            None => {
                let (result, unused) = (self.formal_call(callee, arguments, node), machine.unused);
                self.keep_call_result(machine, result, false, node);
                // Some compilers keep the current result across the call of a block, so it may yet be used.
                machine.unused = machine.unused.or(unused);
            }
        }
    }

    fn formal_call(&mut self, callee: &Expr, arguments: &[IlArgument], node: NodeId) -> Option<Term> {
        let callee = self.callee(callee);
        let mut request = Request::without_arguments(node);
        for IlArgument { argument, instructions } in arguments {
            let mut argument = Argument::from(argument);
            if let Some(last) = instructions.last() {
                let mut inner = self.run_instructions(instructions);
                argument.input = Input::Term(self.current(&mut inner, last.node));
            }
            request.arguments.push(argument);
        }
        self.invoke(callee, request)
    }

    /// The BOOL on which a conditional instruction acts.
    fn il_condition(&mut self, machine: &mut Machine<'_>, condition: Condition, node: NodeId) -> Option<Term> {
        if condition == Condition::Always {
            return None;
        }
        let term = Term { node, ..self.current(machine, node) };
        let term = self.coerce(term, TypeId::BOOL);
        let term = self.negated_if(condition == Condition::IfFalse, term, node);
        self.test(term, TestKind::Jump);
        Some(term)
    }
}

/// `Library.Function` as the expression that ST would have.
fn dotted_name(name: &Name, node: NodeId) -> Expr {
    let mut parts = name.as_str().splitn(MAX_TREE_DEPTH, '.').map(Name::new);
    let first = Expr { node, kind: ExprKind::Name(parts.next().unwrap_or_default()) };
    parts.fold(first, |base, name| Expr {
        node,
        kind: ExprKind::Member { base: Box::new(base), member: Box::new(Ident { node, name }) },
    })
}
