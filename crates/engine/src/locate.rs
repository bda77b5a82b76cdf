//! From sites to positions in files.

use scanproof_base::diagram::{ElementId, Listing};
use scanproof_base::source::BodyForm;
use scanproof_base::{Part, Site, TextRange};
use scanproof_report::{self as report, Location, Related};
use scanproof_rules::Finding;

use crate::database::{Db, UnitInput};
use crate::{LineIndex, Snapshot, excerpt, identity};

#[salsa::tracked(no_eq)]
fn body_lines(db: &dyn Db, unit: UnitInput) -> LineIndex {
    LineIndex::new(unit.body(db).as_ref().map_or("", |body| &body.text))
}

impl Snapshot {
    /// In the text of the site's unit and part.
    pub fn span(&self, site: Site) -> TextRange {
        self.spans(site.unit, site.part).get(site.node.index()).copied().unwrap_or_default()
    }

    /// The element of a drawn body that holds the site.
    pub fn element_at(&self, site: Site) -> Option<ElementId> {
        let (listing, start) = (self.listing(site)?, self.span(site).start());
        listing.elements.partition_point(|range| range.start() <= start).checked_sub(1).map(ElementId::new)
    }

    pub fn locate(&self, site: Site) -> Location {
        self.locate_span(site, self.span(site))
    }

    /// Any part of the text that holds `site`, such as a comment.
    pub fn locate_span(&self, site: Site, span: TextRange) -> Location {
        let ((file, placed), text) = (self.unit(site.unit), self.text(site.unit, site.part));
        let map = if site.part == Part::Body { &placed.placement.body } else { &placed.placement.declaration };
        let (start, end) = map.range_to_file(span);
        let offsets = placed.start + start..placed.start + end;
        let ((line, column), (end_line, end_column)) = (file.position(offsets.start), file.position(offsets.end));
        let excerpt = match self.listing(site) {
            Some(listing) => excerpt::of_network(text, listing, span),
            None => excerpt::of_line(text, span),
        };
        Location { file: file.name.clone(), line, column, end_line, end_column, offsets, site: Some(site), excerpt }
    }

    pub fn position_finding(&self, finding: &Finding) -> report::Finding {
        let (site, model) = (finding.site, self.model());
        let placed = self.unit(site.unit).1;
        let in_text = site.part == Part::Body && self.listing(site).is_none();
        let related = finding.related.iter();
        let code_at = |&site: &Site| identity::code(self.text(site.unit, site.part), site.part, self.span(site));
        report::Finding {
            rule: finding.rule,
            severity: finding.severity,
            message: finding.message.clone(),
            location: self.locate(site),
            pou: model.pou_of_unit(site.unit).map(|pou| model.qualified_name(pou)),
            language: placed.unit.body.as_ref().map(|body| body.language),
            body_line: in_text.then(|| self.body_line(site)),
            element: self.element_at(site).and_then(|element| placed.placement.shapes.get(element.index())?.local_id),
            related: related
                .map(|(site, text)| Related { message: text.clone(), location: self.locate(*site) })
                .collect(),
            notes: Vec::new(),
            witness: None,
            code: code_at(&site),
            other_codes: finding.stands_for.iter().map(code_at).collect(),
        }
    }

    fn body_line(&self, site: Site) -> u32 {
        body_lines(&self.db, self.unit_input(site.unit)).line_of(self.span(site).start().into()) + 1
    }

    fn listing(&self, site: Site) -> Option<&Listing> {
        match &self.unit(site.unit).1.unit.body.as_ref()?.form {
            BodyForm::Drawn(listing) if site.part == Part::Body => Some(listing),
            _ => None,
        }
    }
}
