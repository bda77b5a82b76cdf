//! The list of rules.

mod conditional_timer;
mod constant_condition;
mod dead_store;
mod division_by_zero;
mod index_out_of_bounds;
mod infinite_loop;
mod internal_error;
mod invalid_argument;
mod invalid_diagram;
mod loop_counter_write;
mod missing_library;
mod multiple_writes;
mod non_integer_counter;
mod not_analyzed;
mod null_dereference;
mod overflow;
mod overlapping_address;
mod precision_loss;
mod real_equality;
mod recursion;
mod redundant_jump;
mod redundant_statement;
mod syntax_error;
mod task_race;
mod type_mismatch;
mod uncalled_instance;
mod undefined_name;
mod uninitialized_read;
mod unreachable_code;
mod unsafe_sfc;
mod unused_pou;
mod unused_suppression;
mod unused_variable;
mod violated_property;

pub(crate) use internal_error::RULE as INTERNAL_ERROR;
