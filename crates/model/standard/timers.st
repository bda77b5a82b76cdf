(* One copy for each name of each duration type. MIN and MAX show an analysis that ET lies in 0..PT. *)

{attribute 'known' := 'pulse'}
FUNCTION_BLOCK __PREFIX__TP__SUFFIX__
VAR_INPUT IN : BOOL; PT : __TYPE__; END_VAR
VAR_OUTPUT Q : BOOL; ET : __TYPE__; END_VAR
VAR M : BOOL; StartTime : __TYPE__; END_VAR
IF Q THEN
    ET := MIN(MAX(__NOW__ - StartTime, __TYPE__#0s), PT);
    Q := ET < PT;
ELSIF IN AND NOT M THEN
    StartTime := __NOW__;
    Q := __TIMERS_START_ONE_CALL_LATE__ OR PT > __TYPE__#0s;
END_IF;
IF NOT Q AND NOT IN THEN
    ET := __TYPE__#0s;
END_IF;
M := IN;
END_FUNCTION_BLOCK

{attribute 'known' := 'on-delay'}
FUNCTION_BLOCK __PREFIX__TON__SUFFIX__
VAR_INPUT IN : BOOL; PT : __TYPE__; END_VAR
VAR_OUTPUT Q : BOOL; ET : __TYPE__; END_VAR
VAR M : BOOL; StartTime : __TYPE__; END_VAR
IF NOT IN THEN
    Q := FALSE;
    ET := __TYPE__#0s;
ELSIF NOT M THEN
    StartTime := __NOW__;
    Q := NOT __TIMERS_START_ONE_CALL_LATE__ AND PT <= __TYPE__#0s;
ELSIF NOT Q THEN
    ET := MIN(MAX(__NOW__ - StartTime, __TYPE__#0s), PT);
    Q := ET >= PT;
END_IF;
M := IN;
END_FUNCTION_BLOCK

{attribute 'known' := 'off-delay'}
FUNCTION_BLOCK __PREFIX__TOF__SUFFIX__
VAR_INPUT IN : BOOL; PT : __TYPE__; END_VAR
VAR_OUTPUT Q : BOOL; ET : __TYPE__; END_VAR
VAR M : BOOL; StartTime : __TYPE__; END_VAR
IF IN THEN
    Q := TRUE;
    ET := __TYPE__#0s;
ELSIF M THEN
    StartTime := __NOW__;
    Q := __TIMERS_START_ONE_CALL_LATE__ OR PT > __TYPE__#0s;
ELSIF Q THEN
    ET := MIN(MAX(__NOW__ - StartTime, __TYPE__#0s), PT);
    Q := ET < PT;
END_IF;
M := IN;
END_FUNCTION_BLOCK
