//! Confines a crash to the unit that caused it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use salsa::Cancelled;
use scanproof_base::{NodeId, Problem, ProblemKind, Severity};

/// Runs `work`, and turns a panic into an `internal-error`. Cancellation by an edit passes through.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = match panic.downcast_ref::<Cancelled>() {
            Some(Cancelled::PropagatedPanic) => "a POU that it depends on crashed",
            Some(_) => resume_unwind(panic),
            None => {
                let formatted = panic.downcast_ref::<String>().map(String::as_str);
                formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no cause given")
            }
        };
        let message = format!("scanproof crashed on this code, so its findings are incomplete: {cause}");
        Problem::new(ProblemKind::InternalError, Severity::Error, NodeId::ROOT, message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_becomes_an_internal_error_with_its_cause() {
        let problem = guarded::<()>(|| panic!("slot {} is empty", 7)).unwrap_err();
        assert_eq!(problem.kind, ProblemKind::InternalError);
        assert!(problem.message.ends_with("slot 7 is empty"));
    }

    #[test]
    fn cancellation_is_no_crash() {
        let outcome = Cancelled::catch(|| guarded::<()>(|| resume_unwind(Box::new(Cancelled::PendingWrite))));
        assert!(matches!(outcome, Err(Cancelled::PendingWrite)));
    }
}
