//! From a tree to the position-free AST and its table of spans.

mod alternatives;
mod chart;
mod condition;
mod declaration;
mod element;
mod expression;
mod instruction;
mod literal;
mod statement;
mod types;

use scanproof_base::diagram::{FragmentKind, Listing};
use scanproof_base::source::{BodyForm, BodySource};
use scanproof_base::{Language, NodeId, Problem, ProblemKind, Severity, TextRange};

use self::element::Element;
use crate::ast::{Body, Declaration, DiagramBody, Expr, ExprKind, FragmentBody, Ident, Stmt, StmtKind};
use crate::kind::SyntaxKind as K;
use crate::parse::Parse;
use crate::parser::SyntaxError;
use crate::{Parsed, lex};

pub(crate) fn declaration(parse: Parse) -> Parsed<Declaration> {
    let mut converter = Converter::new(parse.errors);
    let mut declaration = converter.declaration(Element::root(&parse.green));
    declaration.broken = !converter.errors.is_empty();
    converter.finish(declaration)
}

pub(crate) fn body(parse: Parse, source: &BodySource) -> Parsed<Body> {
    let mut converter = Converter::new(parse.errors);
    let root = Element::root(&parse.green);
    converter.spans[0] =
        lex(&source.text).find(|token| !token.kind.is_trivia()).map_or_else(TextRange::default, |token| token.range);
    let body = match (parse.refusal, &source.form, source.language) {
        (Some(reason), ..) => Body::Unread(reason),
        (_, BodyForm::Drawn(listing), _) => Body::Diagram(converter.drawing(root, listing)),
        (.., Language::Il) => Body::Instructions(converter.instructions(root)),
        (.., Language::Sfc) => Body::Diagram(converter.chart(root)),
        _ => Body::Statements(converter.statements(root)),
    };
    converter.finish(body)
}

pub(crate) fn expression(parse: Parse) -> Parsed<Expr> {
    let mut converter = Converter::new(parse.errors);
    let root = Element::root(&parse.green);
    converter.spans[0] = root.range();
    let expression = converter.lone_expression(root).unwrap_or_else(|| {
        converter.errors.push(SyntaxError { range: root.range(), message: "expected an expression".into() });
        Expr { node: NodeId::ROOT, kind: ExprKind::Error }
    });
    converter.finish(expression)
}

struct Converter {
    spans: Vec<TextRange>,
    errors: Vec<SyntaxError>,
    /// The nodes that `a, b : T` has repeated so far.
    copied_nodes: usize,
}

impl Converter {
    fn new(errors: Vec<SyntaxError>) -> Self {
        Self { spans: vec![TextRange::default()], errors, copied_nodes: 0 }
    }

    fn node_at(&mut self, range: TextRange) -> NodeId {
        self.spans.push(range);
        NodeId::new(self.spans.len() - 1)
    }

    fn node(&mut self, element: Element) -> NodeId {
        self.node_at(element.range())
    }

    fn ident(&mut self, element: Element) -> Ident {
        Ident { node: self.node(element), name: element.name() }
    }

    fn finish<T>(mut self, ast: T) -> Parsed<T> {
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by_key(|error| error.range.start());
        let problem = |error: SyntaxError| {
            Problem::new(ProblemKind::SyntaxError, Severity::Error, self.node_at(error.range), error.message)
        };
        let problems = errors.into_iter().map(problem).collect();
        self.spans.shrink_to_fit();
        Parsed { ast, spans: self.spans, problems }
    }

    fn lone_expression(&mut self, root: Element) -> Option<Expr> {
        let found = root.children().find(|child| child.is_expression() || matches!(child.kind, K::Error | K::Text));
        found.map(|element| self.expression(element))
    }

    fn drawing(&mut self, root: Element, listing: &Listing) -> DiagramBody {
        let mut nodes = Vec::with_capacity(listing.elements.len());
        let mut fragments = Vec::with_capacity(listing.fragments.len());
        for element in root.all(K::Element) {
            nodes.push(self.node(element));
            for fragment in element.all(K::Fragment) {
                fragments.push(self.fragment(fragment, listing.fragments[fragments.len()].kind));
            }
        }
        DiagramBody { diagram: listing.diagram.clone(), nodes, fragments }
    }

    fn fragment(&mut self, fragment: Element, kind: FragmentKind) -> FragmentBody {
        match (fragment.children().next().map(|first| first.kind), kind) {
            (None | Some(K::Placeholder), _) => FragmentBody::Empty,
            (_, FragmentKind::Expression) => {
                self.lone_expression(fragment).map_or(FragmentBody::Empty, FragmentBody::Expression)
            }
            (Some(K::Text), _) => {
                FragmentBody::Statements(vec![Stmt { node: self.node(fragment), kind: StmtKind::Error }])
            }
            _ => FragmentBody::Statements(self.statements(fragment)),
        }
    }
}
