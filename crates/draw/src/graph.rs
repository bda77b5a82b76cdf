//! Directed graphs, laid out in layers.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point as Vector;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use scanproof_base::placement::Point;
use scanproof_ir::{Body, Terminator, print};
use scanproof_model::Model;

use crate::svg::{Anchor, LINE_HEIGHT, Rect, Svg, point, widest};

/// Layered layout takes time that grows much faster than the graph. Larger ones are drawn as one column.
const MAX_LAYERED_EDGES: usize = 150;
/// Beyond this the layout skips its search for fewer crossings.
const MAX_POLISHED_EDGES: usize = 40;
const PADDING: f32 = 6.0;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub title: String,
    pub lines: Vec<String>,
}

/// Between indexes into [`Graph::nodes`].
#[derive(Clone, Debug, Default)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
}

impl Graph {
    /// The blocks of a body with their instructions.
    pub fn control_flow(model: &dyn Model, body: &Body) -> Self {
        let mut graph = Self::default();
        for id in body.block_ids() {
            let instructions = body.instructions_of(id).map(|(it, _)| print::instruction(model, body, it));
            let lines = instructions.chain([print::terminator(model, body, id)]).collect();
            graph.nodes.push(Node { title: format!("b{}", id.0), lines });
            let terminator = &body.block(id).terminator;
            let labels: &[&str] =
                if matches!(terminator, Terminator::Branch { .. }) { &["TRUE", "FALSE"] } else { &[] };
            let edges = terminator.successors().into_iter().enumerate().map(|(index, to)| Edge {
                from: id.index(),
                to: to.index(),
                label: labels.get(index).copied().unwrap_or_default().to_owned(),
            });
            graph.edges.extend(edges);
        }
        graph
    }

    pub fn draw(&self) -> Svg {
        let mut svg = Svg::default();
        let is_layered = !self.edges.is_empty() && self.edges.len().max(self.nodes.len()) <= MAX_LAYERED_EDGES;
        let areas = if is_layered { self.lay_out_in_layers(&mut svg) } else { self.lay_out_in_a_column(&mut svg) };
        for (node, area) in self.nodes.iter().zip(areas) {
            let first = point(area.x + PADDING, area.y + PADDING + LINE_HEIGHT / 2.0);
            svg.rect(area, "box");
            svg.text(first, &node.title, Anchor::Start, "strong");
            svg.lines(point(first.x, first.y + LINE_HEIGHT), &node.lines, "");
        }
        svg
    }

    /// Draws the edges, and gives the place of each node.
    fn lay_out_in_layers(&self, svg: &mut Svg) -> Vec<Rect> {
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let element = |node: &Node| {
            let size = Vector::new(node.size().x.into(), node.size().y.into());
            Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size)
        };
        let handles: Vec<_> = self.nodes.iter().map(|node| graph.add_node(element(node))).collect();
        // The library searches every path from each new edge, in exponential time. Edges that all point down and
        // end at the top first leave it nothing to search. Short ones go first, so that long ones pass outside them.
        graph.dag.set_validate(false);
        let ranks = self.ranks();
        let mut edges: Vec<&Edge> = self.edges.iter().collect();
        edges.sort_by_key(|it| (ranks[it.from].max(ranks[it.to]), ranks[it.from].abs_diff(ranks[it.to])));
        for &Edge { from, to, ref label } in edges {
            let arrow = Arrow::simple_with_properties("", label);
            match ranks[from] <= ranks[to] {
                true => graph.add_edge(arrow, handles[from], handles[to]),
                false => graph.add_edge(arrow.reverse(), handles[to], handles[from]),
            }
        }
        graph.do_it(false, self.edges.len() > MAX_POLISHED_EDGES, false, &mut Arrows(svg));
        let area =
            |handle| Rect::new(to_point(graph.pos(handle).bbox(false).0), to_point(graph.pos(handle).size(false)));
        handles.into_iter().map(area).collect()
    }

    /// Each node's place in reverse postorder, in which only the edges that close a loop lead back.
    fn ranks(&self) -> Vec<usize> {
        let count = self.nodes.len();
        let mut successors = vec![Vec::new(); count];
        self.edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
        let (mut ranks, mut seen, mut next) = (vec![0; count], vec![false; count], count);
        for start in 0..count {
            let mut stack = Vec::from_iter((!std::mem::replace(&mut seen[start], true)).then_some(start));
            while let Some(&node) = stack.last() {
                match successors[node].pop() {
                    Some(successor) => {
                        stack.extend((!std::mem::replace(&mut seen[successor], true)).then_some(successor))
                    }
                    None => {
                        next -= 1;
                        ranks[node] = next;
                        stack.pop();
                    }
                }
            }
        }
        ranks
    }

    /// Edges that skip nodes arc down on the left, and those that lead back arc up on the right.
    fn lay_out_in_a_column(&self, svg: &mut Svg) -> Vec<Rect> {
        let width = self.nodes.iter().map(|node| node.size().x).fold(0.0, f32::max);
        let place = |top: &mut f32, node: &Node| {
            let area = Rect { x: 0.0, y: *top, width, height: node.size().y };
            *top = area.bottom() + 28.0;
            Some(area)
        };
        let areas: Vec<Rect> = self.nodes.iter().scan(0.0, place).collect();
        for edge in &self.edges {
            let (from, to) = (areas[edge.from], areas[edge.to]);
            let reach = 24.0 + 16.0 * (edge.from.abs_diff(edge.to) as f32).sqrt().min(12.0);
            let (start, end, bulge) = match edge.to {
                next if next == edge.from + 1 => (point(40.0, from.bottom()), point(40.0, to.y), 0.0),
                later if later > edge.from => (point(0.0, from.bottom() - 10.0), point(0.0, to.y + 10.0), -reach),
                _ => (point(width, from.bottom() - 10.0), point(width, to.y + 10.0), reach),
            };
            let controls = [point(start.x + bulge, start.y), point(end.x + bulge, end.y)];
            svg.curve(&[start, controls[0], controls[1], end], "");
            svg.arrowhead(if bulge == 0.0 { start } else { controls[1] }, end);
            let (x, anchor) = if bulge < 0.0 { (-4.0, Anchor::End) } else { (start.x + 4.0, Anchor::Start) };
            svg.text(point(x, start.y + if bulge == 0.0 { 10.0 } else { -8.0 }), &edge.label, anchor, "small faint");
        }
        areas
    }
}

impl Node {
    fn size(&self) -> Point {
        let width = widest(self.lines.iter().chain([&self.title]));
        point(width + 2.0 * PADDING, (self.lines.len() + 1) as f32 * LINE_HEIGHT + 2.0 * PADDING)
    }
}

fn to_point(vector: Vector) -> Point {
    point(vector.x as f32, vector.y as f32)
}

/// Takes the courses of the edges from the library. The nodes are drawn afterwards, in our own style.
struct Arrows<'a>(&'a mut Svg);

impl RenderBackend for Arrows<'_> {
    /// The label travels as the arrow's properties, since a text would take a layer of its own.
    fn draw_arrow(
        &mut self,
        path: &[(Vector, Vector)],
        _dashed: bool,
        (at_start, _): (bool, bool),
        _look: &StyleAttr,
        label: Option<String>,
        _text: &str,
    ) {
        let points: Vec<Point> = path.iter().flat_map(|&(a, b)| [to_point(a), to_point(b)]).collect();
        let &[first, second, .., last_but_one, last] = &points[..] else { return };
        self.0.curve(&points, "");
        let (tail, head) = if at_start { (last_but_one, (second, first)) } else { (second, (last_but_one, last)) };
        self.0.arrowhead(head.0, head.1);
        let anchor = if head.1.x < tail.x { Anchor::End } else { Anchor::Start };
        self.0.text(point(tail.x, tail.y - 10.0), &label.unwrap_or_default(), anchor, "small faint");
    }

    fn draw_rect(&mut self, _: Vector, _: Vector, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Vector, _: Vector, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Vector, _: Vector, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, _: Vector, _: &str, _: &StyleAttr) {}

    fn create_clip(&mut self, _: Vector, _: Vector, _: usize) -> ClipHandle {
        0
    }
}
