//! The standard functions, and the operators of CODESYS that are written as calls.

mod calendar;
mod conversion;
mod selection;
mod system;
mod table;

use scanproof_base::Name;
use scanproof_ir::{Comparison, Fit, Operator, StringFunction};
use scanproof_model::TypeId;
use smallvec::SmallVec;

use self::table::Function;
pub(crate) use self::table::signature;
use crate::call::{Argument, Input, Outcome, Request};
use crate::lowerer::Lowerer;
use crate::operator::{Form, Usage};
use crate::term::{Term, Terms};
use crate::typing::Class;

#[derive(Clone, Debug)]
pub(crate) struct Standard {
    name: Name,
    function: Function,
    /// The type in the name of a typed variant, such as `ADD_DINT`.
    variant: Option<TypeId>,
}

type Inputs<'a> = SmallVec<[Input<'a>; 4]>;

impl Lowerer<'_> {
    pub(crate) fn call_standard(&mut self, standard: Standard, request: &Request<'_>) -> Outcome {
        let (function, usage) = (standard.function, request.usage);
        if let Function::Calendar(calendar) = function {
            return self.call_calendar(calendar, &standard.name, request);
        }
        let inputs = inputs_in_order(function, request);
        if !function.arity().contains(&inputs.len()) {
            return self.call_with_odd_arguments(&standard, inputs.len(), request);
        }
        let mut succeeded = None;
        let value = match function {
            Function::System(operator) => self.system_operator(operator, &standard.name, &inputs, request),
            Function::Sel | Function::Mux if self.selects_lazily(&inputs, request) => {
                self.select_lazily(function == Function::Mux, &inputs, usage)
            }
            _ => {
                let mut terms = self.standard_inputs(&standard, &inputs, usage);
                succeeded = request.wants_eno.then(|| self.succeeds(function, &terms)).flatten();
                self.apply_standard(function, &mut terms, usage)
            }
        };
        let value = Term { node: usage.node, ..value };
        for output in request.arguments.iter().filter(|argument| argument.is_output()) {
            self.deliver(output, value);
        }
        Outcome { value: Some(value), succeeded }
    }

    /// Vendors and libraries have functions of their own under standard names.
    fn call_with_odd_arguments(&mut self, standard: &Standard, count: usize, request: &Request<'_>) -> Outcome {
        if self.model.is_partial() || request.drawn {
            self.missing_library(request.usage.node, &standard.name);
        } else {
            let plural = if count == 1 { "" } else { "s" };
            self.mismatch(request.usage.node, format!("{} does not take {count} argument{plural}", standard.name));
        }
        self.call_missing(&standard.name, None, request)
    }

    fn standard_inputs(&mut self, standard: &Standard, inputs: &[Input<'_>], usage: Usage) -> Terms {
        let want = match standard.function {
            Function::Convert { from, .. } => from,
            Function::Move => usage.want,
            _ => None,
        };
        let mut terms = Terms::new();
        for (index, &input) in inputs.iter().enumerate() {
            let foreign = terms.iter().any(|&term| self.is_unknown(term));
            let mut term = self.standard_input(input, if foreign { Some(TypeId::UNKNOWN) } else { want }, usage);
            if let Some(ty) = standard.variant.filter(|&ty| term.is_loose() && self.adopts(term, ty))
                && standard.function.has_variant_type(index)
            {
                term = self.convert_unchecked(term, ty);
            }
            terms.push(term);
        }
        terms
    }

    fn standard_input(&mut self, input: Input<'_>, want: Option<TypeId>, usage: Usage) -> Term {
        let term = match input {
            Input::Expr(expr) => self.value(expr, want),
            Input::Term(term) => term,
            Input::Absent => self.unknown(usage.node),
        };
        if self.promotes(usage.form) { term } else { self.settle(term) }
    }

    /// ENO of the functions that report an error through it.
    fn succeeds(&mut self, function: Function, terms: &[Term]) -> Option<Term> {
        let is_number = |term: &&Term| matches!(self.class(term.ty), Class::Integer | Class::Real);
        match function {
            Function::Arithmetic(Operator::Div) if self.semantics.survives_some_zero_divisors => {
                let divisor = *terms.get(1).filter(is_number)?;
                Some(self.compare(Comparison::Ne, divisor, Term::integer(0, divisor.node), divisor.node))
            }
            Function::Mux if !self.semantics.mux_clamps_selector => {
                let selector = *terms.first().filter(is_number)?;
                let ends = [(Comparison::Ge, 0), (Comparison::Lt, terms.len() as i128 - 1)];
                let within =
                    ends.map(|(it, end)| self.compare(it, selector, Term::integer(end, selector.node), selector.node));
                Some(self.boolean(Operator::And, within, selector.node))
            }
            _ => None,
        }
    }

    fn apply_standard(&mut self, function: Function, terms: &mut [Term], usage: Usage) -> Term {
        let (first, node) = (terms[0], usage.node);
        match function {
            Function::Arithmetic(operator) => self.fold_arithmetic(operator, terms, usage),
            Function::Logic(operator) => terms[1..].iter().fold(first, |a, &b| self.logic(operator, a, b, node)),
            Function::Compare(comparison) => terms.windows(2).fold(Term::boolean(true, node), |all, pair| {
                let holds = self.compare(comparison, pair[0], pair[1], node);
                self.boolean(Operator::And, [all, holds], node)
            }),
            Function::Not => self.not(first, usage),
            Function::Sign(operator) => self.sign_operator(operator, first, usage),
            Function::Real(operator) => self.real_operator(operator, terms, node),
            Function::Shift(operator) => self.shift(operator, first, terms[1], usage),
            Function::Extreme(operator) => self.extreme(operator, terms, usage),
            Function::Limit => self.limit(terms, usage),
            Function::Sel | Function::Mux => self.select(function == Function::Mux, terms, usage),
            Function::String(function) => self.string_function(function, terms, usage),
            Function::Convert { from, to, how } => self.convert_explicitly(first, (from, to), how, usage),
            Function::IsValid => self.is_valid(first),
            Function::IsValidBcd => self.is_valid_bcd(first),
            Function::SwapBytes => self.swap_bytes(first),
            Function::Move | Function::System(_) | Function::Calendar(_) => first,
        }
    }

    fn fold_arithmetic(&mut self, operator: Operator, terms: &[Term], usage: Usage) -> Term {
        let mut result = terms[0];
        for (index, &term) in terms.iter().enumerate().skip(1) {
            let want = usage.want.filter(|_| index + 1 == terms.len());
            result = self.arithmetic(operator, result, term, Usage { want, ..usage });
        }
        let yields_zero = self.semantics.survives_some_zero_divisors && usage.form == Form::Function;
        if operator == Operator::Div && yields_zero && self.class(result.ty) == Class::Real {
            let divisor = Term { quotient: false, ..terms[1] };
            let divides = self.compare(Comparison::Ne, divisor, Term::integer(0, usage.node), usage.node);
            let zero = self.zero(result.ty, usage.node);
            return Term { typing: result.typing, ..self.apply(Operator::Select, &[divides, zero, result], result.ty) };
        }
        result
    }

    fn string_function(&mut self, function: StringFunction, terms: &mut [Term], usage: Usage) -> Term {
        let operator = Operator::String(function);
        if function == StringFunction::Concat && terms.iter().any(|term| self.class(term.ty) == Class::Time) {
            return self.fold_arithmetic(Operator::Add, terms, usage);
        }
        let text_count = match function {
            StringFunction::Concat => terms.len(),
            StringFunction::Insert | StringFunction::Replace | StringFunction::Find => 2,
            _ => 1,
        };
        let (texts, numbers) = terms.split_at_mut(text_count);
        let text_type = if texts.iter().any(|term| self.is_wide(term.ty)) { TypeId::WSTRING } else { TypeId::STRING };
        for term in texts {
            *term = self.coerce(*term, text_type);
        }
        for term in numbers {
            if self.class(term.ty) != Class::Integer {
                *term = self.coerce(*term, TypeId::INT);
            }
        }
        match function {
            StringFunction::Len | StringFunction::Find => {
                self.compute(operator, terms, TypeId::INT, Fit::Unchecked, usage.node).loose_if(true)
            }
            StringFunction::Concat => terms[1..]
                .iter()
                .fold(terms[0], |a, &b| self.compute(operator, &[a, b], text_type, Fit::Unchecked, usage.node)),
            _ => self.compute(operator, terms, text_type, Fit::Unchecked, usage.node),
        }
    }

    /// Only a finite real minus itself is zero.
    fn is_valid(&mut self, term: Term) -> Term {
        let real = if self.class(term.ty) == Class::Real { term } else { self.coerce(term, TypeId::LREAL) };
        let difference = self.apply(Operator::Sub, &[real, real], real.ty);
        self.compare(Comparison::Eq, difference, Term::real(0.0, term.node), term.node)
    }
}

/// Names order the inputs if they are all known. Vendors also name them freely, and then they are in order.
fn inputs_in_order<'a>(function: Function, request: &Request<'a>) -> Inputs<'a> {
    let mut inputs: SmallVec<[&Argument<'a>; 4]> = request.arguments.iter().filter(|it| !it.is_output()).collect();
    let rank = |argument: &Argument<'_>| function.rank_of_input(&argument.name?.name);
    if inputs.iter().all(|argument| rank(argument).is_some()) {
        inputs.sort_by_key(|argument| rank(argument));
    }
    // An extensible box may have more pins than wires.
    while inputs.len() > *function.arity().start() && inputs.last().is_some_and(|it| matches!(it.input, Input::Absent))
    {
        inputs.pop();
    }
    inputs.into_iter().map(|argument| argument.input).collect()
}
