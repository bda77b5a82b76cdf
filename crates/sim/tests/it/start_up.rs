//! The order in which instances get their first values.

use crate::after;

const STAGED: &str = "{attribute 'call_after_init'}
    FUNCTION_BLOCK Staged VAR_INPUT size : INT := 1; END_VAR VAR_OUTPUT at_init, after_init : INT; END_VAR
      METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; END_VAR at_init := size; size := 2; END_METHOD
      {attribute 'call_after_init'} METHOD Finish after_init := size; END_METHOD
    END_FUNCTION_BLOCK";

#[test]
fn declared_values_come_between_fb_init_and_call_after_init() {
    let text = format!("{STAGED} PROGRAM Main VAR plain : Staged; sized : Staged := (size := 3); END_VAR END_PROGRAM");
    assert_eq!(after(1, &text, "plain.at_init plain.after_init sized.at_init sized.after_init"), "1 2 1 3");
}

#[test]
fn instances_in_structures_and_methods_start_too() {
    let text = format!(
        "{STAGED} TYPE Station : STRUCT parts : ARRAY[1..2] OF Staged; END_STRUCT END_TYPE
        FUNCTION_BLOCK Holder METHOD Size : INT VAR_INST kept : Staged; END_VAR Size := kept.size; END_METHOD
        END_FUNCTION_BLOCK
        PROGRAM Main VAR station : Station; holder : Holder; n : INT; END_VAR n := holder.Size(); END_PROGRAM"
    );
    assert_eq!(after(1, &text, "station.parts[2].after_init n"), "2 2");
}
