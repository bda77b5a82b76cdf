(* Counts on from PDT while it is started. Otherwise it shows the controller's own clock, which starts in 1970. *)

{attribute 'known' := 'time-driven'}
FUNCTION_BLOCK RTC
VAR_INPUT __START__ : BOOL; PDT : DT; END_VAR
VAR_OUTPUT Q : BOOL; CDT : DT; END_VAR
VAR Origin : DT; StartTime : TIME; END_VAR
IF NOT __START__ THEN
    Origin := DT#1970-01-01-00:00:00;
    StartTime := T#0s;
ELSIF NOT Q THEN
    Origin := PDT;
    StartTime := __CLOCK();
END_IF;
CDT := Origin + (__CLOCK() - StartTime);
Q := __START__;
END_FUNCTION_BLOCK
