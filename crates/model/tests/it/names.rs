use scanproof_ir::Program;
use scanproof_model::{Scope, Storage, Symbol};
use scanproof_testkit::Compiled;

use crate::{compile, variable};

#[test]
fn an_external_is_the_global_that_it_names() {
    let compiled = compile("VAR_GLOBAL speed : INT; END_VAR", "END_VAR VAR_EXTERNAL SPEED : INT; elsewhere : INT;");
    assert_eq!((variable(&compiled, "speed").storage, variable(&compiled, "speed").exposed), (Storage::Static, false));
    assert!(variable(&compiled, "elsewhere").exposed);
}

#[test]
fn a_hidden_global_is_named_with_a_dot() {
    let compiled = compile("VAR_GLOBAL speed, gear : INT; END_VAR", "speed : INT;");
    let (model, scope) = (compiled.model(), compiled.model().pou(compiled.pou("Main")).scope);
    let path = |name: &str| match model.resolve(Scope { pou: None, ..scope }, &name.into()) {
        Some(Symbol::Variable(global)) => model.path_to(scope, global),
        other => panic!("{other:?}"),
    };
    assert_eq!(["speed", "gear"].map(path), [".speed", "gear"]);
}

#[test]
fn a_dynamic_call_reaches_each_override_once() {
    let compiled = Compiled::from_text(
        "INTERFACE IRun METHOD Run END_METHOD END_INTERFACE
         FUNCTION_BLOCK A IMPLEMENTS IRun METHOD Run ; END_METHOD END_FUNCTION_BLOCK
         FUNCTION_BLOCK B EXTENDS A END_FUNCTION_BLOCK
         FUNCTION_BLOCK C EXTENDS B METHOD Run ; END_METHOD END_FUNCTION_BLOCK",
    );
    let overriders = compiled.model().overriders(compiled.pou("IRun.Run"));
    assert_eq!(overriders, ["IRun.Run", "A.Run", "C.Run"].map(|name| compiled.pou(name)));
}

#[test]
fn two_configurations_share_no_memory() {
    let configuration =
        |name| format!("CONFIGURATION {name} VAR_GLOBAL in{name} AT %IX0.0 : BOOL; END_VAR END_CONFIGURATION\n");
    let compiled = compile(&(configuration("A") + &configuration("B")), "n : INT;");
    let [a, b, own] = ["inA", "inB", "n"].map(|name| variable(&compiled, name).site.unit);
    assert!(!compiled.model().project().may_share_memory(a, b) && compiled.model().project().may_share_memory(a, own));
}

#[test]
fn each_application_has_its_own_names() {
    let application = |name, ty| {
        format!(
            "<resource name='{name}'><globalVars name='GVL'><variable name='level'><type><{ty}/></type></variable></globalVars>
             <addData><data name='http://www.3s-software.com/plcopenxml/pou'><pou name='In{name}' pouType='program'>
             <interface/><body><ST><xhtml>;</xhtml></ST></body></pou></data></addData></resource>"
        )
    };
    let (first, second) = (application("First", "INT"), application("Second", "REAL"));
    let compiled = Compiled::from_text(&format!(
        "<project><instances><configurations><configuration name='Device'>{first}{second}</configuration></configurations></instances></project>"
    ));
    let model = compiled.model();
    let type_in = |pou| model.type_name(model.variable(compiled.variable(pou, "level")).ty);
    assert_eq!(["InFirst", "InSecond"].map(type_in), ["INT", "REAL"]);
}

#[test]
fn members_of_long_types_are_found_in_any_case() {
    let names: Vec<_> = (0..40).map(|n| format!("item{n}")).collect();
    let types = format!("TYPE Many : STRUCT {0} : INT; END_STRUCT; Choice : ({0}); END_TYPE", names.join(", "));
    let compiled = compile(&types, "many : Many; choice : Choice;");
    let (model, [many, ty]) = (compiled.model(), ["many", "choice"].map(|name| variable(&compiled, name).ty));
    assert_eq!(model.member(many, &"ITEM7".into()), Some(Symbol::Variable(model.fields(many)[7])));
    assert_eq!(model.member(ty, &"Item39".into()), Some(Symbol::Enumerator { ty, index: 39 }));
    assert_eq!(model.member(many, &"item40".into()), None);
}
