//! Data types.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use scanproof_base::{IntType, Name, NameKey, RealType, TimeKind};

use crate::{Layout, Model, PouId, Symbol, TypeId, VarId};

/// A type with what follows from it.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeInfo {
    pub(crate) ty: Type,
    pub(crate) layout: Layout,
    /// Of a structure or enumeration that is too long to search.
    pub(crate) members: Option<FxHashMap<NameKey, Symbol>>,
}

impl From<Type> for TypeInfo {
    fn from(ty: Type) -> Self {
        Self { ty, layout: Layout::default(), members: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// From a missing library, or broken. Anything goes with it.
    Unknown(Name),
    Bool,
    Int(IntType),
    /// BYTE, WORD, DWORD and LWORD.
    Bits(IntType),
    Real(RealType),
    Time(TimeKind),
    Char {
        wide: bool,
    },
    String {
        wide: bool,
        capacity: u32,
    },
    Subrange {
        base: TypeId,
        bounds: Bounds,
    },
    Enum(Box<Enumeration>),
    /// One dimension. `ARRAY[1..2, 1..3]` is an array of arrays, the outer of which `continues`.
    /// `bounds` is `None` for `*` and for bounds from a missing library.
    Array {
        bounds: Option<Bounds>,
        element: TypeId,
        continues: bool,
    },
    Struct(Box<Structure>),
    Pointer(TypeId),
    Reference(TypeId),
    /// Of a function block or a program.
    Instance(PouId),
    Interface(PouId),
    /// ANY, ANY_NUM and their kin.
    Generic(Name),
}

/// Both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub fn count(self) -> u64 {
        (i128::from(self.high) - i128::from(self.low) + 1).clamp(0, u64::MAX.into()) as u64
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Enumeration {
    pub name: Name,
    pub base: IntType,
    /// `None` where the value comes from a missing library.
    pub values: Vec<(Name, Option<i128>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Structure {
    pub name: Name,
    pub base: Option<TypeId>,
    /// Inherited ones first.
    pub fields: Vec<VarId>,
    /// All fields share their memory.
    pub union: bool,
    /// There may be more fields: the base is missing, or the declaration is broken.
    pub open: bool,
    /// The `pack_mode`: no field is aligned to more bytes than this.
    pub packing: Option<u8>,
}

/// How a value is held, which is all that an operator needs to know of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    Bool,
    /// Also bit strings, times, characters, enumerations and subranges.
    Int(IntType),
    Real(RealType),
    String,
    /// A pointer, reference or interface: an unsigned 64-bit address, 0 when unset.
    Address,
    /// An array, structure or instance.
    Aggregate,
    Unknown,
}

macro_rules! builtin_types {
    ($($id:ident $name:literal => $ty:expr,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Builtin {
            $($id,)*
        }

        impl TypeId {
            $(pub const $id: Self = Self(Builtin::$id as u32);)*
        }

        pub(crate) const BUILTIN_NAMES: &[&str] = &[$($name,)*];

        /// By `TypeId`.
        pub(crate) static BUILTIN_TYPES: LazyLock<[Type; BUILTIN_NAMES.len()]> = LazyLock::new(|| [$($ty,)*]);
    };
}

builtin_types! {
    UNKNOWN "?" => Type::Unknown(Name::new("?")),
    BOOL "BOOL" => Type::Bool,
    SINT "SINT" => Type::Int(IntType::signed(8)),
    INT "INT" => Type::Int(IntType::signed(16)),
    DINT "DINT" => Type::Int(IntType::signed(32)),
    LINT "LINT" => Type::Int(IntType::signed(64)),
    USINT "USINT" => Type::Int(IntType::unsigned(8)),
    UINT "UINT" => Type::Int(IntType::unsigned(16)),
    UDINT "UDINT" => Type::Int(IntType::unsigned(32)),
    ULINT "ULINT" => Type::Int(IntType::unsigned(64)),
    BYTE "BYTE" => Type::Bits(IntType::unsigned(8)),
    WORD "WORD" => Type::Bits(IntType::unsigned(16)),
    DWORD "DWORD" => Type::Bits(IntType::unsigned(32)),
    LWORD "LWORD" => Type::Bits(IntType::unsigned(64)),
    REAL "REAL" => Type::Real(RealType::Single),
    LREAL "LREAL" => Type::Real(RealType::Double),
    TIME "TIME" => Type::Time(TimeKind::Time),
    LTIME "LTIME" => Type::Time(TimeKind::LongTime),
    DATE "DATE" => Type::Time(TimeKind::Date),
    LDATE "LDATE" => Type::Time(TimeKind::LongDate),
    TOD "TOD" => Type::Time(TimeKind::TimeOfDay),
    LTOD "LTOD" => Type::Time(TimeKind::LongTimeOfDay),
    DT "DT" => Type::Time(TimeKind::DateAndTime),
    LDT "LDT" => Type::Time(TimeKind::LongDateAndTime),
    CHAR "CHAR" => Type::Char { wide: false },
    WCHAR "WCHAR" => Type::Char { wide: true },
    STRING "STRING" => Type::String { wide: false, capacity: u32::MAX },
    WSTRING "WSTRING" => Type::String { wide: true, capacity: u32::MAX },
    POINTER "PVOID" => Type::Pointer(TypeId::UNKNOWN),
}

impl TypeId {
    /// An elementary type by any of its names. [`TypeId::STRING`] and [`TypeId::WSTRING`] have no bound on their
    /// length: they are for intermediate results, while a declared string has a capacity.
    pub fn elementary(name: &str) -> Option<Self> {
        const SYNONYMS: &[(&str, TypeId)] = &[
            ("BIT", TypeId::BOOL),
            ("TIME_OF_DAY", TypeId::TOD),
            ("LTIME_OF_DAY", TypeId::LTOD),
            ("DATE_AND_TIME", TypeId::DT),
            ("LDATE_AND_TIME", TypeId::LDT),
            ("__XINT", TypeId::LINT),
            ("__UXINT", TypeId::ULINT),
            ("__XWORD", TypeId::LWORD),
        ];
        let proper = BUILTIN_NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|id| Self(id as u32));
        proper.or_else(|| SYNONYMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, id)| id))
    }

    pub fn of_int(int: IntType) -> Self {
        let narrowest = if int.signed { Self::SINT } else { Self::USINT };
        Self(narrowest.0 + int.bits.clamp(8, 64).next_power_of_two().ilog2() - 3)
    }

    /// BOOL for one bit, and otherwise the narrowest bit string of at least this width.
    pub fn of_bits(bits: u8) -> Self {
        if bits == 1 { Self::BOOL } else { Self(Self::BYTE.0 + bits.clamp(8, 64).next_power_of_two().ilog2() - 3) }
    }

    pub fn of_time(kind: TimeKind) -> Self {
        Self(Self::TIME.0 + kind as u32)
    }
}

impl dyn Model + '_ {
    #[inline]
    pub fn ty(&self, id: TypeId) -> &Type {
        BUILTIN_TYPES.get(id.0 as usize).unwrap_or_else(|| &self.type_info(id).ty)
    }

    #[inline]
    pub fn repr(&self, ty: TypeId) -> Repr {
        match self.ty(ty) {
            Type::Bool => Repr::Bool,
            Type::Int(int) | Type::Bits(int) => Repr::Int(*int),
            Type::Real(real) => Repr::Real(*real),
            Type::Time(kind) => Repr::Int(self.time_format(*kind)),
            Type::Char { wide } => Repr::Int(IntType::unsigned(if *wide { 16 } else { 8 })),
            Type::Enum(enumeration) => Repr::Int(enumeration.base),
            Type::Subrange { base, .. } => self.repr(*base),
            Type::String { .. } => Repr::String,
            Type::Pointer(_) | Type::Reference(_) | Type::Interface(_) => Repr::Address,
            Type::Array { .. } | Type::Struct(_) | Type::Instance(_) => Repr::Aggregate,
            Type::Unknown(_) | Type::Generic(_) => Repr::Unknown,
        }
    }

    fn time_format(&self, kind: TimeKind) -> IntType {
        let unsigned = self.semantics().time_is_unsigned;
        match kind {
            TimeKind::Time | TimeKind::LongTime if !unsigned => IntType::signed(64),
            TimeKind::Time | TimeKind::Date | TimeKind::TimeOfDay | TimeKind::DateAndTime => IntType::unsigned(32),
            _ => IntType::unsigned(64),
        }
    }

    /// The type of the elements of an array, past all its dimensions. Any other type is its own.
    pub fn innermost(&self, mut ty: TypeId) -> TypeId {
        while let Type::Array { element, .. } = self.ty(ty) {
            ty = *element;
        }
        ty
    }

    /// The fields of a structure, or the variables that each instance holds. Inherited ones come first.
    pub fn fields(&self, ty: TypeId) -> &[VarId] {
        match self.ty(ty) {
            Type::Struct(structure) => &structure.fields,
            Type::Instance(pou) => &self.pou(*pou).fields,
            _ => &[],
        }
    }

    /// Whether a structure or instance may have members that the project does not show.
    pub fn is_open(&self, ty: TypeId) -> bool {
        match self.ty(ty) {
            Type::Struct(structure) => structure.open,
            Type::Instance(pou) | Type::Interface(pou) => self.pou(*pou).open,
            Type::Unknown(_) | Type::Generic(_) => true,
            _ => false,
        }
    }

    /// The type as ST writes it.
    pub fn type_name(&self, ty: TypeId) -> String {
        if let Some(name) = BUILTIN_NAMES.get(ty.0 as usize) {
            return (*name).to_owned();
        }
        match self.ty(ty) {
            Type::Unknown(name) | Type::Generic(name) => name.to_string(),
            Type::String { wide, capacity } => format!("{}STRING({capacity})", if *wide { "W" } else { "" }),
            Type::Subrange { base, bounds } => format!("{}({}..{})", self.type_name(*base), bounds.low, bounds.high),
            Type::Enum(enumeration) => enumeration.name.to_string(),
            Type::Struct(structure) => structure.name.to_string(),
            Type::Array { .. } => self.array_name(ty),
            Type::Pointer(target) => format!("POINTER TO {}", self.type_name(*target)),
            Type::Reference(target) => format!("REFERENCE TO {}", self.type_name(*target)),
            Type::Instance(pou) | Type::Interface(pou) => self.pou(*pou).name.to_string(),
            Type::Bool | Type::Int(_) | Type::Bits(_) | Type::Real(_) | Type::Time(_) | Type::Char { .. } => {
                BUILTIN_NAMES[Builtin::UNKNOWN as usize].to_owned()
            }
        }
    }

    fn array_name(&self, mut ty: TypeId) -> String {
        let mut dimensions = Vec::new();
        while let Type::Array { bounds, element, continues } = self.ty(ty) {
            dimensions.push(bounds.map_or_else(|| "*".to_owned(), |it| format!("{}..{}", it.low, it.high)));
            ty = *element;
            if !continues {
                break;
            }
        }
        format!("ARRAY[{}] OF {}", dimensions.join(", "), self.type_name(ty))
    }
}
