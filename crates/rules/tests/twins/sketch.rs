//! Writes a PLCopen export from a sketch, line for line.
//!
//! ```text
//! program Main LD           also functionBlock; `function Name FBD INT` has a result
//! input start, stop : BOOL  also output, local and temp; `local lamp : BOOL %QX0.0` has an address
//! local slots : INT[0..7]   an array; `^INT` is a pointer
//! 1 rail
//! 2 contact start <- 1      `/start` is negated
//! 3 block TON delay IN=2 PT=4
//! 5 coil lamp <- 3.Q        also set, reset, out, jump and return; `4 in T#1s` and `6 label done` have no source
//! end
//! task Fast Main Other      a task and its programs
//! ```
//!
//! The elements of a chart:
//!
//! ```text
//! 1 initial Idle            also step
//! 2 action N lamp <- 1      a name, or statements
//! 3 transition n > 0 <- 1
//! 4 fork <- 3               also join and select
//! 5 goto Idle <- 3
//! ```

pub fn export(sketch: &str) -> String {
    let mut xml = r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous>"#.to_owned();
    let (mut language, mut in_body, mut tasks) = ("", false, String::new());
    for line in sketch.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [kind @ ("program" | "functionBlock" | "function"), name, body, ref result @ ..] => {
                (language, in_body) = (body, false);
                xml += &format!(r#"<pou name="{name}" pouType="{kind}"><interface>"#);
                xml.extend(result.iter().map(|ty| format!("<returnType><{ty}/></returnType>")));
            }
            ["end"] => xml += &format!("</{language}></body></pou>"),
            ["task", name, ref programs @ ..] => {
                let instances =
                    programs.iter().map(|it| format!(r#"<pouInstance name="{name}{it}" typeName="{it}"/>"#));
                tasks += &format!(r#"<task name="{name}" priority="1">{}</task>"#, instances.collect::<String>());
            }
            [section @ ("input" | "output" | "local" | "temp"), ref rest @ ..] => xml += &variables(section, rest),
            [id, ref rest @ ..] => {
                if !std::mem::replace(&mut in_body, true) {
                    xml += &format!("</interface><body><{language}>");
                }
                xml += &element(id, rest);
            }
        }
        xml.push('\n');
    }
    let resource = format!(r#"<configuration name="Plant"><resource name="Cpu">{tasks}</resource></configuration>"#);
    format!("{xml}</pous></types><instances><configurations>{resource}</configurations></instances></project>")
}

fn variables(section: &str, words: &[&str]) -> String {
    let (names, rest) = words.split_at(words.iter().position(|&word| word == ":").unwrap());
    let ty = data_type(rest[1]);
    let address = rest.get(2).map(|address| format!(r#" address="{address}""#)).unwrap_or_default();
    let variable = |name: &&str| {
        format!(r#"<variable name="{}"{address}><type>{ty}</type></variable>"#, name.trim_end_matches(','))
    };
    format!("<{section}Vars>{}</{section}Vars>", names.iter().map(variable).collect::<String>())
}

fn data_type(text: &str) -> String {
    if let Some(target) = text.strip_prefix('^') {
        return format!("<pointer><baseType>{}</baseType></pointer>", data_type(target));
    }
    match text.split(['[', '.', ']']).collect::<Vec<_>>()[..] {
        [item, lower, "", upper, ""] => {
            format!(
                r#"<array><dimension lower="{lower}" upper="{upper}"/><baseType>{}</baseType></array>"#,
                data_type(item)
            )
        }
        ["BOOL" | "BYTE" | "INT" | "UINT" | "DINT" | "REAL" | "LREAL" | "TIME"] => format!("<{text}/>"),
        _ => format!(r#"<derived name="{text}"/>"#),
    }
}

fn code(words: &[&str]) -> String {
    words.join(" ").replace('<', "&lt;")
}

/// Each element is a row lower than the one numbered before it.
fn element(id: &str, words: &[&str]) -> String {
    let (words, sources) = words.split_at(words.iter().position(|&word| word == "<-").unwrap_or(words.len()));
    let input = wires(sources.get(1..).unwrap_or_default());
    let (tag, attributes, content) = match *words {
        ["rail"] => ("leftPowerRail", String::new(), String::new()),
        ["contact", ref operand @ ..] => {
            let name = code(operand);
            let negated = format!(r#"negated="{}""#, name.starts_with('/'));
            ("contact", negated, format!("{input}<variable>{}</variable>", name.trim_start_matches('/')))
        }
        ["coil", name] => ("coil", String::new(), format!("{input}<variable>{name}</variable>")),
        [storage @ ("set" | "reset"), name] => {
            ("coil", format!(r#"storage="{storage}""#), format!("{input}<variable>{name}</variable>"))
        }
        ["in", ref text @ ..] => ("inVariable", String::new(), format!("<expression>{}</expression>", code(text))),
        ["out", text] => ("outVariable", String::new(), format!("{input}<expression>{text}</expression>")),
        [tag @ ("jump" | "label"), label] => (tag, format!(r#"label="{label}""#), input),
        ["block", ty, ref rest @ ..] => block(ty, rest),
        ["return"] => ("return", String::new(), input),
        _ => chart_element(words, input),
    };
    format!(r#"<{tag} localId="{id}" {attributes}><position x="10" y="{id}00"/>{content}</{tag}>"#)
}

fn chart_element(words: &[&str], input: String) -> (&'static str, String, String) {
    let inline = |words| format!("<inline><ST>{}</ST></inline>", code(words));
    match *words {
        [kind @ ("initial" | "step"), name] => {
            ("step", format!(r#"name="{name}" initialStep="{}""#, kind == "initial"), input)
        }
        ["transition", ref condition @ ..] => {
            ("transition", String::new(), format!("{input}<condition>{}</condition>", inline(condition)))
        }
        ["action", qualifier, ref work @ ..] => {
            let work = if let [name] = work { format!(r#"<reference name="{name}"/>"#) } else { inline(work) };
            ("actionBlock", String::new(), format!(r#"{input}<action qualifier="{qualifier}">{work}</action>"#))
        }
        ["goto", step] => ("jumpStep", format!(r#"targetName="{step}""#), input),
        ["select"] => ("selectionDivergence", String::new(), input),
        ["fork"] => ("simultaneousDivergence", String::new(), input),
        ["join"] => ("simultaneousConvergence", String::new(), input),
        _ => panic!("no such element: {words:?}"),
    }
}

fn block(ty: &str, words: &[&str]) -> (&'static str, String, String) {
    let pin = |(name, source)| format!(r#"<variable formalParameter="{name}">{}</variable>"#, wires(&[source]));
    let inputs: String = words.iter().filter_map(|word| word.split_once('=')).map(pin).collect();
    let (instance, output) = match words.first().filter(|word| !word.contains('=')) {
        Some(name) => (format!(r#" instanceName="{name}""#), "Q"),
        None => (String::new(), "OUT"),
    };
    let outputs = format!(r#"<outputVariables><variable formalParameter="{output}"/></outputVariables>"#);
    ("block", format!(r#"typeName="{ty}"{instance}"#), format!("<inputVariables>{inputs}</inputVariables>{outputs}"))
}

fn wires(sources: &[&str]) -> String {
    let wire = |source: &&str| match source.split_once('.') {
        Some((id, pin)) => format!(r#"<connection refLocalId="{id}" formalParameter="{pin}"/>"#),
        None => format!(r#"<connection refLocalId="{source}"/>"#),
    };
    format!("<connectionPointIn>{}</connectionPointIn>", sources.iter().map(wire).collect::<String>())
}
