//! Internal to scanproof: the incremental database behind the command line, the library and the language server.
//!
//! A [`Project`] takes file texts and hands out [`Snapshot`]s. Queries hold no file offsets; a snapshot adds the
//! positions afterwards. Work fans out over rayon only from outside any query.

mod configuration;
mod database;
mod declarations;
mod excerpt;
mod file;
mod findings;
mod guard;
mod identity;
mod line_index;
mod locate;
mod options;
mod pool;
mod project;
mod proofs;
mod queries;
mod search;
mod snapshot;
mod suppress;
mod unit_ids;
mod values;
mod view;
mod workspace;

pub use configuration::{ConfigSource, Configuration, Settings, absolute, library_files};
pub use database::QueryLog;
pub use file::SourceFile;
pub use findings::CheckOptions;
use findings::Gathered;
pub use line_index::{Column, LineIndex};
pub use pool::thread_pool;
pub use project::Project;
pub use proofs::ExpressionError;
pub use salsa::Cancelled;
pub use scanproof_config::FILE_NAME as CONFIG_FILE_NAME;
pub use scanproof_import::{Format, ProjectFiles, plc_extensions};
pub use scanproof_lower::{Resolution, Role};
pub use search::{Search, find_projects};
pub use snapshot::Snapshot;
pub use view::View;
pub use workspace::Workspace;
