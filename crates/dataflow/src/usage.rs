//! What one body itself touches. It holds no nodes, so most edits leave it equal.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use scanproof_ir::{
    Body, Call, Dispatch, EXCEPTION, Op, Operand, Operator, Place, PlaceId, Projection, Root, Status, StoreKind,
};
use scanproof_model::{Address, Model, Owner, PouId, PouKind, Repr, SectionKind, Storage, Type, TypeId, Value, VarId};
use smallvec::{SmallVec, smallvec};

use crate::Access;

/// Every list is sorted and free of repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub variables: Vec<VariableUse>,
    /// The aggregates that it touches as a whole, and so in every field.
    pub wholes: Vec<(TypeId, Access)>,
    /// The addresses that it names directly.
    pub addresses: Vec<(Address, Access)>,
    pub calls: Vec<CallUse>,
    /// An in-out of a callee, and a variable on the path of its argument.
    pub bindings: Vec<(PouId, VarId, VarId)>,
    /// What it does through pointers, references and interfaces.
    pub indirect: Access,
    /// It calls a missing library.
    pub external: bool,
    /// Some of its code is not understood.
    pub opaque: bool,
    pub without_source: bool,
    /// It has a `__TRY`.
    pub catches: bool,
    /// It hands out the running instance, as an address or an interface, or to a missing library.
    pub hands_out_this: bool,
    /// The enumerations and subranges in which it stores values of other types.
    pub breached_types: Vec<TypeId>,
}

/// What a body does to a variable or to any part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableUse {
    pub variable: VarId,
    /// By its bare name.
    pub as_root: Access,
    /// After a dot, or as an output of a call.
    pub as_field: Access,
    /// The part of `as_field` on paths that start at a [`Base::Shared`] root.
    pub as_shared_field: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallUse {
    pub callee: PouId,
    pub dispatch: Dispatch,
    pub receiver: Base,
}

/// Who else can see a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    /// It is the running instance.
    This,
    /// It lies inside the running instance or the frame.
    Private,
    /// It starts at a static, an in-out, a pointer or an address, so it may be anywhere.
    Shared,
}

impl Base {
    pub fn of(model: &dyn Model, place: &Place) -> Self {
        match place.root {
            Root::This if place.projections.is_empty() => Self::This,
            Root::This | Root::Local(_) => Self::Private,
            Root::Variable(id) => match model.variable(id) {
                it if it.storage == Storage::Static || it.section == SectionKind::InOut => Self::Shared,
                _ => Self::Private,
            },
            Root::Deref { .. } | Root::Direct(_) | Root::Missing(_) => Self::Shared,
        }
    }

    /// A function has no instance, and counts as private.
    pub fn of_receiver(model: &dyn Model, body: &Body, call: &Call) -> Self {
        call.receiver.map_or(Self::Private, |place| Self::of(model, body.place(place)))
    }
}

/// The variables that a place names, outermost first.
pub fn path(place: &Place) -> impl Iterator<Item = VarId> {
    place.variable().into_iter().chain(fields(place))
}

fn fields(place: &Place) -> impl Iterator<Item = VarId> {
    place.projections.iter().filter_map(|projection| match projection {
        Projection::Field(field) => Some(*field),
        _ => None,
    })
}

/// The places that an instruction touches, and how.
pub fn accesses(model: &dyn Model, body: &Body, op: &Op) -> SmallVec<[(PlaceId, Access); 2]> {
    match op {
        Op::Load { place, .. } => smallvec![(*place, Access::LOAD)],
        Op::Store { place, kind: StoreKind::Argument, .. } => smallvec![(*place, Access::ARGUMENT)],
        Op::Store { place, .. } => smallvec![(*place, Access::STORE)],
        Op::Bound { array, .. } => smallvec![(*array, Access::MENTION)],
        Op::AddressOf { result, place } => match model.ty(body.temps[result.index()].0) {
            Type::Interface(_) => smallvec![(*place, Access::INTERFACE)],
            _ => smallvec![(*place, Access::ADDRESS)],
        },
        Op::Call(call) => {
            let binding = |id| if model.variable(id).constant { Access::BIND_CONSTANT } else { Access::BIND };
            let bound = call.in_outs.iter().map(|&(parameter, place)| (place, binding(parameter)));
            call.receiver.map(|place| (place, Access::CALL)).into_iter().chain(bound).collect()
        }
        Op::External(external) => external.places.iter().map(|&place| (place, Access::UNKNOWN)).collect(),
        _ => SmallVec::new(),
    }
}

impl Usage {
    /// `body` is `None` for a POU without source.
    pub fn of(model: &dyn Model, pou: PouId, body: Option<&Body>) -> Self {
        let mut collector = Collector { model, pou, usage: Self::default(), variables: FxHashMap::default() };
        match body {
            Some(body) => collector.read(body),
            None => collector.assume_missing_source(),
        }
        collector.finish()
    }

    /// What it does to a variable, under any name.
    pub fn access(&self, variable: VarId) -> Access {
        let found = self.variables.binary_search_by_key(&variable, |it| it.variable);
        found.map_or(Access::NONE, |index| self.variables[index].as_root | self.variables[index].as_field)
    }
}

struct Collector<'a> {
    model: &'a dyn Model,
    pou: PouId,
    usage: Usage,
    variables: FxHashMap<VarId, VariableUse>,
}

impl Collector<'_> {
    fn read(&mut self, body: &Body) {
        let mut by_place = vec![Access::NONE; body.places.len()];
        let used = used_temps(body);
        for instruction in &body.instructions {
            for (place, access) in accesses(self.model, body, &instruction.op) {
                by_place[place.index()] |= access;
            }
            match &instruction.op {
                Op::Call(call) => self.call(body, call, &used),
                Op::External(external) => {
                    self.usage.external = true;
                    self.usage.catches |= external.name.is(EXCEPTION);
                }
                &Op::Store { place, value, .. } => self.note_breach(body, body.place(place).ty, value),
                Op::Opaque => self.usage.opaque = true,
                _ => {}
            }
        }
        for (place, access) in body.places.iter().zip(by_place).filter(|(_, access)| !access.is_empty()) {
            self.place(place, access);
        }
        for &variable in &body.mentioned {
            self.entry(variable).as_root |= Access::MENTION;
        }
        self.usage.opaque |= body.status != Status::Analyzed;
        if self.usage.opaque {
            self.expose_own_variables();
        }
    }

    fn assume_missing_source(&mut self) {
        self.usage.without_source = true;
        self.usage.external = true;
        self.expose_own_variables();
    }

    fn call(&mut self, body: &Body, call: &Call, used: &FixedBitSet) {
        for &(output, _) in call.outputs.iter().filter(|(_, temp)| used.contains(temp.index())) {
            self.entry(output).as_field |= Access::LOAD;
        }
        let receiver = Base::of_receiver(self.model, body, call);
        self.usage.calls.push(CallUse { callee: call.callee, dispatch: call.dispatch, receiver });
        for &(parameter, value) in &call.inputs {
            self.note_breach(body, self.model.variable(parameter).ty, value);
        }
        for &(parameter, place) in &call.in_outs {
            let types = [self.model.variable(parameter).ty, body.place(place).ty];
            if types[0] != types[1] {
                self.usage.breached_types.extend(types.into_iter().filter(|&ty| is_restricted(self.model, ty)));
            }
            self.usage.bindings.extend(path(body.place(place)).map(|variable| (call.callee, parameter, variable)));
        }
    }

    fn note_breach(&mut self, body: &Body, ty: TypeId, value: Operand) {
        if is_restricted(self.model, ty) && !is_of_type(self.model, body, value, ty) {
            self.usage.breached_types.push(ty);
        }
    }

    fn place(&mut self, place: &Place, access: Access) {
        match &place.root {
            Root::Variable(variable) => self.root(*variable, access),
            Root::Deref { .. } => self.usage.indirect |= access,
            Root::Direct(address) => self.usage.addresses.push((Address::clone(address), access)),
            Root::This => self.this(place, access),
            Root::Local(_) | Root::Missing(_) => {}
        }
        let shared = Base::of(self.model, place) == Base::Shared;
        for field in fields(place) {
            let entry = self.entry(field);
            entry.as_field |= access;
            if shared {
                entry.as_shared_field |= access;
            }
            if let Owner::Struct(ty) = self.model.variable(field).owner
                && matches!(self.model.ty(ty), Type::Struct(it) if it.union)
            {
                self.whole(ty, access.without(Access::CALL) | widened_binding(access));
            }
        }
        self.whole(place.ty, access);
    }

    fn root(&mut self, id: VarId, access: Access) {
        self.entry(id).as_root |= access;
        let variable = self.model.variable(id);
        // A method may use the binding that an earlier call of its block left behind.
        if variable.section == SectionKind::InOut && variable.owner != Owner::Pou(self.pou) {
            self.usage.indirect |= access;
        }
    }

    fn this(&mut self, place: &Place, access: Access) {
        self.usage.hands_out_this |= place.projections.is_empty() && access.any(Access::ESCAPES | Access::UNKNOWN);
        let access = access.only(Access::LOAD | Access::STORE | Access::UNKNOWN) | widened_binding(access);
        if place.projections.is_empty() && !access.is_empty() {
            for &field in self.model.fields(place.ty) {
                self.root(field, access);
            }
        }
    }

    /// Calls and bindings are left out, since the callee's own usage names the fields that it touches.
    fn whole(&mut self, ty: TypeId, access: Access) {
        let access = access.only(Access::LOAD | Access::STORE | Access::ARGUMENT | Access::ADDRESS | Access::UNKNOWN);
        if !access.is_empty() && self.model.repr(ty) == Repr::Aggregate {
            self.usage.wholes.push((ty, access));
        }
    }

    fn expose_own_variables(&mut self) {
        let model = self.model;
        let pou = model.pou(self.pou);
        let container = model.pou(model.container(self.pou));
        let shares_frame = matches!(pou.kind, PouKind::Action | PouKind::Transition);
        let frame =
            container.variables.iter().filter(|&&it| shares_frame || model.variable(it).storage != Storage::Frame);
        for &variable in pou.variables.iter().chain(&container.fields).chain(frame) {
            self.root(variable, Access::UNKNOWN);
        }
    }

    fn entry(&mut self, variable: VarId) -> &mut VariableUse {
        let none = Access::NONE;
        let unused = VariableUse { variable, as_root: none, as_field: none, as_shared_field: none };
        self.variables.entry(variable).or_insert(unused)
    }

    fn finish(self) -> Usage {
        let mut usage = self.usage;
        usage.variables = self.variables.into_values().collect();
        usage.variables.sort_unstable_by_key(|it| it.variable);
        let mut seen = rustc_hash::FxHashSet::default();
        usage.wholes.retain(|&whole| seen.insert(whole));
        usage.addresses.sort_by(|a, b| (&a.0.text, a.1).cmp(&(&b.0.text, b.1)));
        usage.addresses.dedup();
        usage.calls.sort_unstable_by_key(|it| (it.callee, it.dispatch == Dispatch::Dynamic, it.receiver));
        usage.calls.dedup();
        let mut seen = rustc_hash::FxHashSet::default();
        usage.breached_types.retain(|&ty| seen.insert(ty));
        usage.bindings.sort_unstable();
        usage.bindings.dedup();
        usage
    }
}

fn is_restricted(model: &dyn Model, ty: TypeId) -> bool {
    matches!(model.ty(ty), Type::Enum(_) | Type::Subrange { .. })
}

/// Whether a value is one that an enumeration or subrange declares, provided that all variables of that type are.
fn is_of_type(model: &dyn Model, body: &Body, value: Operand, ty: TypeId) -> bool {
    let is_plainly = |value| match value {
        Operand::Const(id) => match (body.constant(id), model.ty(ty)) {
            (&Value::Int(number), Type::Enum(it)) => it.values.iter().any(|(_, own)| *own == Some(number)),
            (&Value::Int(number), Type::Subrange { bounds, .. }) => {
                (bounds.low.into()..=bounds.high.into()).contains(&number)
            }
            _ => false,
        },
        Operand::Temp(temp) => match &body.instruction(body.definition(temp)).op {
            Op::Load { place, .. } => body.place(*place).ty == ty,
            Op::Call(_) => body.type_of(value) == ty,
            _ => false,
        },
    };
    if let Operand::Temp(temp) = value
        && let Op::Compute { operator: Operator::Select, operands, .. } = &body.instruction(body.definition(temp)).op
    {
        return operands[1..].iter().all(|&choice| is_plainly(choice));
    }
    is_plainly(value)
}

fn used_temps(body: &Body) -> FixedBitSet {
    let operands = body.instructions.iter().flat_map(|instruction| instruction.op.operands());
    let operands = operands.chain(body.places.iter().flat_map(Place::operands));
    let operands = operands.chain(body.blocks.iter().filter_map(|block| block.terminator.operand()));
    let mut used = FixedBitSet::with_capacity(body.temps.len());
    used.extend(operands.filter_map(|it| if let Operand::Temp(temp) = it { Some(temp.index()) } else { None }));
    used
}

/// What a binding does to memory that the callee knows by no name of its own.
fn widened_binding(access: Access) -> Access {
    match (access.any(Access::BIND), access.any(Access::BIND_CONSTANT)) {
        (true, _) => Access::UNKNOWN,
        (false, true) => Access::LOAD,
        (false, false) => Access::NONE,
    }
}
