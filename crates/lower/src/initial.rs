//! What runs before a body: a declared EN, computed initial values, FB_init and the edges of inputs.

use scanproof_base::diagram::Edge;
use scanproof_base::{Name, NodeId};
use scanproof_ir::{Operator, Projection, Root, StoreKind};
use scanproof_model::{
    CONSTRUCTOR, InOutBinding, PouId, Repr, SectionKind, Storage, Symbol, Type, TypeId, Value, VarId, Variable,
};
use scanproof_syntax::ast::{self, ArrayItem, Expr, ExprKind, Ident};

use crate::access::Path;
use crate::call::{Argument, Input, Request};
use crate::lowerer::Lowerer;
use crate::names::Meaning;
use crate::term::Term;

/// Past this many elements, a repeated initial value or constructor is taken at its worst.
const MAX_ELEMENTS: usize = 256;
/// And so it is in a body that is already this long, since repeats nest.
const MAX_INSTRUCTIONS: u32 = 50_000;
/// `bInitRetains` and `bInCopyCode`, which the controller passes to every FB_init.
const FLAG_PARAMETERS: usize = 2;

impl Lowerer<'_> {
    pub(crate) fn prologue(&mut self, pou: PouId) {
        // The nodes of a declaration mean nothing in a body.
        self.code.node_override = Some(NodeId::ROOT);
        self.lenient = true;
        self.mark_in_outs_bound(pou, None);
        self.return_unless_enabled(pou);
        for &id in &self.model.pou(pou).variables {
            let variable = self.model.variable(id);
            if variable.storage == Storage::Frame && variable.section != SectionKind::Input {
                self.start_variable(id);
            }
            if let Some(edge) = variable.edge {
                self.detect_edge(id, edge);
            }
        }
        self.code.node_override = None;
        self.lenient = false;
    }

    /// On the running instance, or on that of a call that does not run the block's body.
    pub(crate) fn mark_in_outs_bound(&mut self, block: PouId, instance: Option<&Path>) {
        let (model, node) = (self.model, instance.map_or(NodeId::ROOT, |it| it.node));
        for &parameter in &model.pou(block).parameters {
            if let InOutBinding::ShownBy(marker) = model.variable(parameter).binding {
                let place = self.field(instance.cloned().unwrap_or_else(|| self.this(node)), marker, node);
                let set = self.constant(Value::Int(1), TypeId::POINTER, node);
                self.store(&place, set, StoreKind::Implicit);
            }
        }
    }

    /// What shows whether an in-out is bound, where it need not be: in a member of its block.
    pub(crate) fn binding_marker(&mut self, variable: VarId, node: NodeId) -> Option<Term> {
        let InOutBinding::ShownBy(marker) = self.model.variable(variable).binding else { return None };
        let is_member = self.own_pou().is_some_and(|pou| pou.owner.is_some() && !pou.inline);
        if is_member && !self.at_compile_time { Some(self.load(&self.variable_path(marker, node))) } else { None }
    }

    fn return_unless_enabled(&mut self, own: PouId) {
        let (model, node) = (self.model, NodeId::ROOT);
        let pou = model.pou(own);
        let flag = |name: &str, section| {
            let found = model.pou_member(own, &Name::new(name));
            let Some(Symbol::Variable(id)) = found else { return None };
            (model.variable(id).section == section && model.variable(id).ty == TypeId::BOOL).then_some(id)
        };
        if self.semantics.declared_en_guards_body
            && let (Some(en), Some(eno)) = (flag("EN", SectionKind::Input), flag("ENO", SectionKind::Output))
        {
            let enabled = self.load(&self.variable_path(en, node));
            self.store(&self.variable_path(eno, node), enabled, StoreKind::Implicit);
            let disabled = self.apply(Operator::Not, &[enabled], TypeId::BOOL);
            self.when(disabled, |this| {
                if let Some(result) = pou.result {
                    let zero = this.zero(model.variable(result).ty, node);
                    this.store(&this.variable_path(result, node), zero, StoreKind::Implicit);
                }
                this.return_now(node);
            });
        }
    }

    fn detect_edge(&mut self, input: VarId, edge: Edge) {
        let Some((memory, pulse)) = self.model.edge_detector(input) else { return };
        let [input, memory, pulse] = [input, memory, pulse].map(|id| self.variable_path(id, NodeId::ROOT));
        let (now, before) = (self.load(&input), self.load(&memory));
        let now = self.convert_unchecked(now, TypeId::BOOL);
        let (on, off) = if edge == Edge::Rising { (now, before) } else { (before, now) };
        let off = self.apply(Operator::Not, &[off], TypeId::BOOL);
        let fired = self.apply(Operator::And, &[on, off], TypeId::BOOL);
        self.store(&pulse, fired, StoreKind::Implicit);
        self.store(&memory, now, StoreKind::Implicit);
    }

    /// Inside its block, an input declared R_EDGE or F_EDGE means its edge.
    pub(crate) fn edge_detected(&self, symbol: Symbol) -> Symbol {
        match symbol {
            Symbol::Variable(id) => self.model.edge_detector(id).map_or(symbol, |(_, pulse)| Symbol::Variable(pulse)),
            _ => symbol,
        }
    }

    pub(crate) fn start_variable(&mut self, id: VarId) {
        let variable = self.model.variable(id);
        // VAR_INST is declared in a method, and started with the block.
        let is_elsewhere = self.pou.is_some_and(|pou| self.model.pou(pou).unit != variable.site.unit);
        let path = self.variable_path(id, variable.site.node);
        if is_elsewhere {
            self.pointing_at(NodeId::ROOT, |this| this.start_place(path, id, &mut 0));
        } else {
            self.start_place(path, id, &mut 0);
        }
    }

    /// For code from another unit's declaration, whose nodes mean nothing here.
    fn pointing_at(&mut self, node: NodeId, lower: impl FnOnce(&mut Self)) {
        let outer = (self.code.node_override, std::mem::replace(&mut self.lenient, true));
        self.code.node_override.get_or_insert(node);
        lower(self);
        (self.code.node_override, self.lenient) = outer;
    }

    /// Starts the place that `id` declares. `count` counts the instances that have been started.
    fn start_place(&mut self, path: Path, id: VarId, count: &mut usize) {
        let Some(computed) = &self.model.variable(id).computed else { return };
        let outer = std::mem::replace(&mut self.scope, computed.scope);
        self.value_names.clear();
        let before = *count;
        self.construct(path.clone(), &mut computed.constructor.iter(), count);
        if let Some(value) = &computed.value {
            self.initialize_unless_moot(path.clone(), value);
        }
        self.call_after_init(path, &mut { before });
        self.scope = outer;
        self.value_names.clear();
    }

    /// A variable of a missing type holds nothing that is known, so plain values for it need no code.
    fn initialize_unless_moot(&mut self, path: Path, value: &Expr) {
        if self.model.repr(self.model.innermost(path.ty)) != Repr::Unknown || !self.is_plain_value(value) {
            return self.initialize(path, value);
        }
        let kept = std::mem::take(&mut self.code);
        self.code.node_override = kept.node_override;
        self.initialize(path, value);
        for place in std::mem::replace(&mut self.code, kept).places {
            self.mention(&place.root, &place.projections);
        }
    }

    /// Whether it is made of literals and of names from missing libraries, and so hands nothing of the project over.
    fn is_plain_value(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Array(items) => {
                items.iter().filter_map(|item| item.value.as_ref()).all(|it| self.is_plain_value(it))
            }
            ExprKind::Struct(fields) => fields.iter().all(|(_, value)| self.is_plain_value(value)),
            ExprKind::Assign { value, .. } | ExprKind::Member { base: value, .. } => self.is_plain_value(value),
            ExprKind::Name(name) => self.model.resolve(self.scope, name).is_none(),
            ExprKind::Literal(_) | ExprKind::Typed { .. } => true,
            _ => false,
        }
    }

    fn call_after_init(&mut self, path: Path, count: &mut usize) {
        let &Type::Instance(block) = self.model.ty(self.model.innermost(path.ty)) else { return };
        let methods = self.model.after_init_methods(block);
        match *self.model.ty(path.ty) {
            _ if methods.is_empty() => {}
            Type::Array { bounds: Some(bounds), element, .. } => {
                for index in bounds.low..=bounds.high {
                    if *count >= MAX_ELEMENTS {
                        return self.scramble(path);
                    }
                    let element = self.constant_element(path.clone(), index.into(), element);
                    self.call_after_init(element, count);
                }
            }
            Type::Instance(_) => {
                *count += 1;
                for method in methods {
                    self.call_routine(method, Some(path.clone()), &Request::without_arguments(path.node));
                }
            }
            _ => self.scramble(path),
        }
    }

    /// The fields of a structure that hold instances with something to start.
    fn started_fields(&self, ty: TypeId) -> Vec<VarId> {
        let model = self.model;
        let holds_instances = |field: &Variable| match model.ty(model.innermost(field.ty)) {
            Type::Instance(_) => true,
            Type::Struct(_) => !self.started_fields(field.ty).is_empty(),
            _ => false,
        };
        let Type::Struct(structure) = model.ty(model.innermost(ty)) else { return Vec::new() };
        let is_started =
            |&field: &VarId| model.variable(field).computed.is_some() && holds_instances(model.variable(field));
        structure.fields.iter().copied().filter(is_started).collect()
    }

    /// Calls FB_init on an instance, or on each of an array, with the next list of arguments.
    pub(crate) fn construct(
        &mut self,
        path: Path,
        lists: &mut std::slice::Iter<'_, Vec<ast::Argument>>,
        count: &mut usize,
    ) {
        match *self.model.ty(path.ty) {
            Type::Array { bounds: Some(bounds), element, .. }
                if self.constructor(element).is_some() || !self.started_fields(element).is_empty() =>
            {
                for index in bounds.low..=bounds.high {
                    if *count >= MAX_ELEMENTS {
                        return self.scramble(path);
                    }
                    let element = self.constant_element(path.clone(), index.into(), element);
                    self.construct(element, lists, count);
                }
            }
            Type::Struct(_) if lists.len() == 0 => {
                *count += 1;
                for field in self.started_fields(path.ty) {
                    if *count >= MAX_ELEMENTS {
                        return self.scramble(path);
                    }
                    let place = self.field(path.clone(), field, path.node);
                    self.pointing_at(path.node, |this| this.start_place(place, field, count));
                }
            }
            Type::Instance(_) if let Some(constructor) = self.constructor(path.ty) => {
                *count += 1;
                // A single list serves every element.
                let list = if lists.len() > 1 { lists.next() } else { lists.as_slice().first() };
                let arguments = list.map_or(&[][..], Vec::as_slice);
                for inherited in self.inherited_constructors(constructor) {
                    // A derived FB_init repeats the parameters of its base, and may add more.
                    let room = self.model.pou(inherited).parameters.len().saturating_sub(FLAG_PARAMETERS);
                    let takes = |(index, it): &(usize, &ast::Argument)| match &it.name {
                        Some(name) => self.model.pou_member(inherited, &name.name).is_some(),
                        None => *index < room,
                    };
                    let taken: Vec<_> = arguments.iter().enumerate().filter(takes).map(|(_, it)| it).collect();
                    self.call_constructor(inherited, &path, taken);
                }
                self.call_constructor(constructor, &path, arguments);
            }
            _ => {
                // What a missing constructor is given may be kept or changed by it.
                for list in lists {
                    let mut request = Request::without_arguments(path.node);
                    request.arguments.extend(list.iter().map(Argument::from));
                    self.call_missing(&Name::new(CONSTRUCTOR), Some(path.clone()), &request);
                }
            }
        }
    }

    fn call_constructor<'a>(
        &mut self,
        constructor: PouId,
        instance: &Path,
        arguments: impl IntoIterator<Item = &'a ast::Argument>,
    ) {
        let flag = Argument::positional(Input::Term(Term::boolean(false, instance.node)));
        let flags = self.model.pou(constructor).parameters.len().min(FLAG_PARAMETERS);
        let mut request = Request::without_arguments(instance.node);
        request.arguments.extend(std::iter::repeat_n(flag, flags).chain(arguments.into_iter().map(Argument::from)));
        self.call_routine(constructor, Some(instance.clone()), &request);
    }

    /// Those that run before `constructor`, from the outermost base on.
    fn inherited_constructors(&self, constructor: PouId) -> Vec<PouId> {
        let bases = self.model.lineage(self.model.container(constructor)).skip(1);
        let mut found: Vec<_> = bases.filter_map(|base| self.constructor(self.model.pou(base).this_type)).collect();
        found.dedup();
        found.reverse();
        found
    }

    fn constructor(&self, ty: TypeId) -> Option<PouId> {
        self.model.constructor(self.model.innermost(ty))
    }

    fn scramble(&mut self, path: Path) {
        self.call_missing(&Name::new("__INITIALIZE"), Some(path.clone()), &Request::without_arguments(path.node));
    }

    fn constant_element(&mut self, array: Path, index: i128, element: TypeId) -> Path {
        let node = array.node;
        array.project(Projection::Index(self.operand(Term::integer(index, node))), element, node)
    }

    /// The value of `[1, 2]` or `(x := 1)` where a value of type `want` is asked for.
    pub(crate) fn aggregate(&mut self, expr: &Expr, want: Option<TypeId>) -> Term {
        let ty = want.unwrap_or(TypeId::UNKNOWN);
        let path = Path::new(Root::Local(self.code.local(ty)), ty, expr.node);
        self.initialize(path.clone(), expr);
        self.load(&path)
    }

    pub(crate) fn initialize(&mut self, path: Path, value: &Expr) {
        let path = Path { node: value.node, ..path };
        match &value.kind {
            ExprKind::Array(items) => self.initialize_elements(path, items),
            ExprKind::Struct(fields) => self.initialize_fields(&path, fields),
            // `(x := 1)` also reads as an assignment in parentheses.
            ExprKind::Assign { target, value, .. } if let ExprKind::Name(name) = &target.kind => {
                self.initialize_fields(&path, &[(Ident { node: target.node, name: name.clone() }, (**value).clone())]);
            }
            _ => {
                let term = self.input_value(value, path.ty);
                self.store(&path, term, StoreKind::Implicit);
            }
        }
    }

    fn initialize_fields(&mut self, path: &Path, fields: &[(Ident, Expr)]) {
        for (name, value) in fields {
            match self.place_member(path.clone(), name, name.node) {
                Meaning::Place(field) => self.initialize(field, value),
                property => {
                    let target = self.raw_target(property, name.node);
                    let term = self.input_value(value, self.target_type(&target).unwrap_or(TypeId::UNKNOWN));
                    self.write(&target, term, StoreKind::Implicit);
                }
            }
        }
    }

    fn initialize_elements(&mut self, array: Path, items: &[ArrayItem]) {
        let mut position = 0_u64;
        for item in items {
            let repeat = item.repeat.as_ref().map_or(Some(1), |repeat| self.value(repeat, None).as_integer());
            let repeat = repeat.and_then(|repeat| u64::try_from(repeat).ok());
            let limit = if self.code.position() < MAX_INSTRUCTIONS { MAX_ELEMENTS as u64 } else { 1 };
            let Some(repeat) = repeat.filter(|&repeat| item.value.is_none() || repeat <= limit) else {
                return self.scramble(array);
            };
            if let Some(value) = &item.value {
                for offset in 0..repeat {
                    let nested = matches!(value.kind, ExprKind::Array(_));
                    let element = self.element_at(array.clone(), position.saturating_add(offset), nested);
                    self.initialize(element, value);
                }
            }
            position = position.saturating_add(repeat);
        }
    }

    /// The element at a position in a list of values, which runs through all dimensions unless it is `nested`.
    fn element_at(&mut self, array: Path, position: u64, nested: bool) -> Path {
        let Type::Array { bounds: Some(bounds), element, continues } = *self.model.ty(array.ty) else {
            let node = array.node;
            return array.missing_part(Name::new("[...]"), node);
        };
        let flat = matches!(self.model.ty(element), Type::Array { .. })
            && (!nested || (continues && self.holds_arrays(element)));
        let stride = if flat { self.flat_length(element, nested).max(1) } else { 1 };
        if position / stride >= bounds.count() {
            return Path::missing(Name::new("?"), array.node);
        }
        let row = self.constant_element(array, i128::from(bounds.low) + i128::from(position / stride), element);
        if flat { self.element_at(row, position % stride, nested) } else { row }
    }

    /// Whether the elements of an array, past all its own dimensions, are arrays again.
    fn holds_arrays(&self, array: TypeId) -> bool {
        match *self.model.ty(array) {
            Type::Array { element, continues: true, .. } => self.holds_arrays(element),
            Type::Array { element, .. } => matches!(self.model.ty(element), Type::Array { .. }),
            _ => false,
        }
    }

    fn flat_length(&self, ty: TypeId, nested: bool) -> u64 {
        match *self.model.ty(ty) {
            Type::Array { bounds, element, continues } => {
                let inner = if continues || !nested { self.flat_length(element, nested) } else { 1 };
                bounds.map_or(1, |bounds| bounds.count()).saturating_mul(inner)
            }
            _ => 1,
        }
    }
}
