//! The parts of a declaration that TC6 and IEC 61131-10 write alike, but for capitals.

use roxmltree::Node;

use crate::writer::Writer;
use crate::xml::{Element, Value};

pub(crate) fn write_bounds(out: &mut Writer, range: Node) {
    // CODESYS exports `!!!'ERROR'!!!` for a bound that was left open.
    let is_known = |bound: Value| bound.text != "*" && !bound.text.starts_with("!!!");
    match range.value("lower").zip(range.value("upper")) {
        Some((lower, upper)) if is_known(lower) && is_known(upper) => out.value(lower).push("..").value(upper),
        _ => out.push("*"),
    };
}

pub(crate) fn write_enumerator(out: &mut Writer, enumerator: Node) {
    out.name(enumerator.named());
    if let Some(value) = enumerator.value("value") {
        out.push(" := ").value(value);
    }
}

pub(crate) fn has_value(holder: Node) -> bool {
    holder.elements().any(|value| match value.tag() {
        "simpleValue" | "SimpleValue" => value.get("value").is_some(),
        "arrayValue" | "ArrayValue" | "structValue" | "StructValue" => value.elements().any(has_value),
        _ => false,
    })
}

pub(crate) fn write_value(out: &mut Writer, holder: Node, quote: Option<&str>) {
    let Some(value) = holder.elements().find(|child| child.tag().ends_with("Value")) else { return };
    match (value.tag(), value.value("value"), quote) {
        ("arrayValue" | "ArrayValue", ..) => {
            out.push("[").list(value.elements(), |out, item| write_array_item(out, item, quote)).push("]")
        }
        ("structValue" | "StructValue", ..) => {
            let members = value.elements().filter(|member| has_value(*member));
            let members = members.filter_map(|member| Some((member.value("member")?, member)));
            out.push("(").list(members, |out, (name, member)| write_value(out.name(name).push(" := "), member, None));
            out.push(")")
        }
        (_, Some(simple), Some(quote)) if !simple.text.contains(['\'', '"']) => {
            out.push(quote).value(simple).push(quote)
        }
        (_, Some(simple), _) => out.value(simple),
        (_, None, _) => out,
    };
}

fn write_array_item(out: &mut Writer, item: Node, quote: Option<&str>) {
    let repetition = item.value("repetitionValue").filter(|count| count.text != "1");
    match (repetition, has_value(item)) {
        (None, true) => return write_value(out, item, quote),
        (None, false) => _ = out.push("1("),
        (Some(count), false) => _ = out.value(count).push("("),
        (Some(count), true) => write_value(out.value(count).push("("), item, quote),
    }
    out.push(")");
}

pub(crate) fn write_qualifiers(out: &mut Writer, section: Node) {
    for (flag, qualifier) in [("constant", " CONSTANT"), ("retain", " RETAIN"), ("persistent", " PERSISTENT")] {
        out.push(if section.flag(flag) { qualifier } else { "" });
    }
    out.push("\n");
}
