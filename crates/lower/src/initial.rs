//! What runs before a body: a declared EN, computed initial values, FB_init and the edges of inputs.

use scanproof_base::diagram::Edge;
use scanproof_base::{Name, NodeId};
use scanproof_ir::{Operator, Projection, Root, StoreKind};
use scanproof_model::{CONSTRUCTOR, PouId, SectionKind, Storage, Symbol, Type, TypeId, VarId};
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
        let Some(computed) = &variable.computed else { return };
        let outer = std::mem::replace(&mut self.scope, computed.scope);
        self.value_names.clear();
        let path = self.variable_path(id, variable.site.node);
        self.construct(path.clone(), &mut computed.constructor.iter(), &mut 0);
        if let Some(value) = &computed.value {
            self.initialize(path, value);
        }
        self.scope = outer;
        self.value_names.clear();
    }

    /// Calls FB_init on an instance, or on each of an array, with the next list of arguments.
    pub(crate) fn construct(
        &mut self,
        path: Path,
        lists: &mut std::slice::Iter<'_, Vec<ast::Argument>>,
        count: &mut usize,
    ) {
        match *self.model.ty(path.ty) {
            Type::Array { bounds: Some(bounds), element, .. } if self.constructor(element).is_some() => {
                for index in bounds.low..=bounds.high {
                    if *count >= MAX_ELEMENTS {
                        return self.scramble(path);
                    }
                    let element = self.constant_element(path.clone(), index.into(), element);
                    self.construct(element, lists, count);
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
