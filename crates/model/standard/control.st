(* The standard's example blocks for closed loops, which matiec ships as built in. *)

FUNCTION_BLOCK HYSTERESIS
VAR_INPUT XIN1, XIN2, EPS : REAL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
Q := SEL(Q, XIN1 > XIN2 + EPS, NOT (XIN1 < XIN2 - EPS));
END_FUNCTION_BLOCK

{attribute 'known' := 'time-driven'}
FUNCTION_BLOCK INTEGRAL
VAR_INPUT RUN, R1 : BOOL; XIN, X0 : REAL; CYCLE : TIME; END_VAR
VAR_OUTPUT Q : BOOL; XOUT : REAL; END_VAR
VAR_TEMP Area : REAL; END_VAR
Area := XIN * TIME_TO_REAL(CYCLE);
XOUT := SEL(R1, SEL(RUN, XOUT, XOUT + Area), X0);
Q := NOT R1;
END_FUNCTION_BLOCK

(* The slope of the line that fits the last four samples best. *)
{attribute 'known' := 'time-driven'}
FUNCTION_BLOCK DERIVATIVE
VAR_INPUT RUN : BOOL; XIN : REAL; CYCLE : TIME; END_VAR
VAR_OUTPUT XOUT : REAL; END_VAR
VAR Previous, Earlier, Oldest : REAL; END_VAR
XOUT := 0.0;
IF RUN THEN
    XOUT := (3.0 * (XIN - Oldest) + Previous - Earlier) / (10.0 * TIME_TO_REAL(CYCLE));
END_IF;
Oldest := SEL(RUN, XIN, Earlier);
Earlier := SEL(RUN, XIN, Previous);
Previous := XIN;
END_FUNCTION_BLOCK

{attribute 'known' := 'time-driven'}
FUNCTION_BLOCK PID
VAR_INPUT AUTO : BOOL; PV, SP, X0, KP, TR, TD : REAL; CYCLE : TIME; END_VAR
VAR_OUTPUT XOUT : REAL; END_VAR
VAR Sum : INTEGRAL; Slope : DERIVATIVE; END_VAR
VAR_TEMP Deviation : REAL; END_VAR
Deviation := PV - SP;
Slope(AUTO, Deviation, CYCLE);
Sum(AUTO, NOT AUTO, Deviation, TR * (X0 - Deviation), CYCLE);
XOUT := KP * (Deviation + Sum.XOUT / TR + Slope.XOUT * TD);
END_FUNCTION_BLOCK

{attribute 'known' := 'time-driven'}
FUNCTION_BLOCK RAMP
VAR_INPUT RUN : BOOL; X0, X1 : REAL; TR, CYCLE : TIME; END_VAR
VAR_OUTPUT BUSY : BOOL; XOUT : REAL; END_VAR
VAR Origin : REAL; Elapsed : TIME; END_VAR
BUSY := RUN AND Elapsed < TR;
IF BUSY THEN
    XOUT := Origin + (X1 - Origin) * TIME_TO_REAL(Elapsed) / TIME_TO_REAL(TR);
    Elapsed := Elapsed + CYCLE;
ELSIF RUN THEN
    XOUT := X1;
ELSE
    Origin := X0;
    XOUT := X0;
    Elapsed := T#0s;
END_IF;
END_FUNCTION_BLOCK
