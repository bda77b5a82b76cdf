//! Wires, orders, and code that must not be taken for nothing.

use scanproof_base::source::BodyForm;
use scanproof_import::{Format, import};

use crate::support::{codesys, extension, pou, project, unit, unread_reason, wiring, xml};

fn body(language: &str, elements: &str) -> String {
    pou(&format!("<body><{language}>{elements}</{language}></body>"))
}

fn lines(text: &str) -> Vec<String> {
    wiring(&xml(text).units[0].unit)
}

const COUNTER: &str = "<block localId='1' typeName='CTU' instanceName='c'><position x='100' y='100'/><inOutVariables>
    <variable formalParameter='Log'/></inOutVariables><outputVariables><variable formalParameter='ENO'/>
    <variable formalParameter='Q'/><variable formalParameter='CV'><connectionPointOut><relPosition x='50' y='40'/>
    <expression>count</expression></connectionPointOut></variable></outputVariables></block>";

fn sink(connection: &str) -> String {
    format!(
        "<outVariable localId='2'><connectionPointIn>{connection}</connectionPointIn><expression>y</expression></outVariable>"
    )
}

#[test]
fn a_wire_finds_its_pin_by_name_target_or_course() {
    for (connection, source) in [
        ("<connection refLocalId='1' formalParameter='cv'/>", "0.2"),
        ("<connection refLocalId='1' formalParameter='Log'/>", "0.3"),
        ("<connection refLocalId='1' formalParameter='count'/>", "0.2"),
        ("<connection refLocalId='1'><position x='200' y='140'/><position x='150' y='140'/></connection>", "0.2"),
        ("<connection refLocalId='1' formalParameter=''/>", "0.1"),
        ("<connection refLocalId='7'/>", "?7"),
    ] {
        let text = project(&body("FBD", &format!("{COUNTER}{}", sink(connection))));
        assert_eq!(lines(&text)[1], format!("0: output y <- {source}"), "{connection}");
    }
}

#[test]
fn a_codesys_rung_goes_on_from_the_first_output() {
    let elements =
        format!("{}{}", COUNTER.replace("100", "0"), sink("<connection refLocalId='1' formalParameter='y'/>"));
    assert_eq!(lines(&codesys(&body("LD", &elements)))[1], "0: output y <- 0");
}

#[test]
fn an_expression_at_a_pin_is_an_input_and_an_empty_box_is_none() {
    assert_eq!(
        lines(&project(&body("FBD", &sink("<expression>a + 1</expression>")))),
        ["0: input a + 1", "0: output y <- 0"]
    );
    let empty = format!(
        "<inVariable localId='1'><expression>???</expression></inVariable>{}",
        sink("<connection refLocalId='1'/>")
    );
    assert_eq!(lines(&project(&body("FBD", &empty))), ["0: output y"]);
}

#[test]
fn a_label_belongs_to_the_network_whose_title_follows() {
    let title = format!("<vendorElement>{}</vendorElement>", extension("<ElementType>networktitle</ElementType>"));
    let elements = format!("<comment/>{title}<return/><comment/>{title}<comment/><label label='end'/>{title}<return/>");
    assert_eq!(lines(&project(&body("LD", &elements))), ["1: return", "3: label end", "3: return"]);
}

#[test]
fn moving_a_box_changes_the_unit_only_if_it_changes_the_order() {
    let drawn = |y| {
        let boxes = [("a", 50), ("b", y)].map(|(name, y)| {
            format!("<inVariable localId='1'><position x='0' y='{y}'/><expression>{name}</expression></inVariable>")
        });
        xml(&project(&body("FBD", &boxes.concat()))).content.units.remove(0).unit
    };
    assert_eq!(drawn(80), drawn(400));
    let BodyForm::Drawn(listing) = drawn(20).body.unwrap().form.clone() else { panic!() };
    assert_eq!(listing.diagram.elements.iter().map(|element| element.reading_rank).collect::<Vec<_>>(), [1, 0]);
}

#[test]
fn code_inside_a_chart_becomes_units() {
    let elements = "<actionBlock localId='1'><action qualifier='D T#2s'><inline><IL>LD 1\nST x</IL></inline></action></actionBlock>
        <macroStep localId='2' name='Wash'><body><SFC><step localId='1' name='Rinse'/></SFC></body></macroStep>";
    let import = xml(&project(&body("SFC", elements)));
    assert_eq!(wiring(unit(&import, "Main")), ["0: actions [D T#2s] inline 1", "0: macro step Wash"]);
    assert!(unit(&import, "inline 1").header.inline);
    assert_eq!(wiring(unit(&import, "Wash (macro)")), ["0: step Rinse"]);
}

#[test]
fn unknown_elements_are_kept_as_unread() {
    let elements = format!(
        "<vendorElement localId='1'><connectionPointIn/>{}</vendorElement><gadget/><coil/>",
        extension("<Composer/>")
    );
    assert_eq!(
        lines(&project(&body("FBD", &elements))),
        ["0: unread vendor element Composer", "0: unread <gadget> element", "0: unread coil without a variable"]
    );
}

#[test]
fn code_in_an_unknown_form_is_never_taken_for_an_empty_body() {
    let hidden = format!("<body><ST><xhtml/></ST>{}</body>", extension("<Lines><Line>LD x</Line></Lines>"));
    for (text, reason) in [
        (codesys(&pou(&hidden)), "vendor's own form, <Lines>"),
        (codesys(&pou("<body><IL><xhtml/></IL></body>")), "does not hold its code"),
        (codesys(&pou("<body/>")), "does not hold its code"),
        (codesys(&body("IL", "<block localId='1'/>")), "stored as <block>"),
        (project(&pou("<body><ST>x := 1;</ST></body><body><IL>LD x</IL></body>")), "different languages"),
        (project("<types><routine name='R'><body><ST>x := 1;</ST></body></routine></types>"), "code in <routine>"),
        (project(&pou("<routine name='R'><body><ST>x := 1;</ST></body></routine>")), "code in <routine>"),
    ] {
        assert!(unread_reason(&xml(&text).units.last().unwrap().unit).contains(reason), "{text}");
    }
}

#[test]
fn native_bodies_that_are_not_read_say_so() {
    let object = |implementation: &str| {
        let text =
            format!("<TcPlcObject><POU Name='P'><Implementation>{implementation}</Implementation></POU></TcPlcObject>");
        import(&text, Format::TwinCatObject, None).unwrap().content.units.remove(0).unit
    };
    let il = "<NWL><XmlArchive><Data><o><l2 n='NetworkList'><o><v n='ILActive'>true</v></o></l2></o></Data></XmlArchive></NWL>";
    assert!(unread_reason(&object(il)).contains("stores IL"));
    assert!(unread_reason(&object("<StateChart/>")).contains("StateChart"));
    let ladder =
        "PROGRAM P\n(* @END_DECLARATION := '0' *)\n_LD_BODY\n_COMMENT\n'(*'\nEND_PROGRAM\nPROGRAM Q\n;\nEND_PROGRAM\n";
    let old = import(ladder, Format::Exp, None).unwrap();
    assert!(unread_reason(unit(&old, "P")).contains("drawings"));
    assert_eq!(unit(&old, "Q").body.as_ref().unwrap().form, BodyForm::Text);
}
