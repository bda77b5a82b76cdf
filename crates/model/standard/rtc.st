(* Counts on from PDT while it is started. Otherwise it shows the controller's own clock, which starts in 1970, or
   stands still. It counts in LTIME, since TIME wraps after 49 days. *)

{attribute 'known' := 'time-driven'}
FUNCTION_BLOCK RTC
VAR_INPUT __START__ : BOOL; PDT : DT; END_VAR
VAR_OUTPUT Q : BOOL; CDT : DT; END_VAR
VAR Origin : DT; StartTime : LTIME; END_VAR
IF NOT __START__ THEN
    Origin := DT#1970-01-01-00:00:00;
    IF __STANDS_WHILE_STOPPED__ THEN StartTime := __LCLOCK(); ELSE StartTime := LTIME#0s; END_IF;
ELSIF NOT Q THEN
    Origin := PDT;
    StartTime := __LCLOCK();
END_IF;
CDT := Origin + (__LCLOCK() - StartTime);
Q := __START__;
END_FUNCTION_BLOCK
