//! Turns a request into work on snapshots.

use std::path::Path;

use lsp_server::{ErrorCode, Request};
use lsp_types::request::{
    DocumentSymbolRequest, GotoDefinition, HoverRequest, References, Request as Method, WorkspaceSymbolRequest,
};
use lsp_types::{DocumentSymbolResponse, GotoDefinitionResponse, MarkupKind, Uri, WorkspaceSymbolResponse};
use scanproof_engine::{Project, Snapshot, Workspace};
use serde_json::{Value, json};

use crate::client::Abilities;
use crate::{hover, navigation, symbols, uri};

pub(crate) type Job = Box<dyn FnOnce() -> Value + Send>;
pub(crate) type Refusal = (ErrorCode, String);

pub(crate) fn prepare(mut request: Request, workspace: &Workspace, editor: Abilities) -> Result<Job, Refusal> {
    uri::normalize_all(&mut request.params);
    Ok(match request.method.as_str() {
        HoverRequest::METHOD => {
            let at = parameters::<HoverRequest>(request)?.text_document_position_params;
            on_file::<HoverRequest>(workspace, &at.text_document.uri, move |snapshot, path| {
                hover::hover(
                    snapshot,
                    path,
                    at.position,
                    if editor.markdown_hover { MarkupKind::Markdown } else { MarkupKind::PlainText },
                )
            })
        }
        GotoDefinition::METHOD => {
            let at = parameters::<GotoDefinition>(request)?.text_document_position_params;
            on_file::<GotoDefinition>(workspace, &at.text_document.uri, move |snapshot, path| {
                navigation::definition(snapshot, path, at.position).map(GotoDefinitionResponse::Scalar)
            })
        }
        References::METHOD => {
            let parameters = parameters::<References>(request)?;
            let (at, with_declaration) = (parameters.text_document_position, parameters.context.include_declaration);
            on_file::<References>(workspace, &at.text_document.uri, move |snapshot, path| {
                navigation::references(snapshot, path, at.position, with_declaration)
            })
        }
        DocumentSymbolRequest::METHOD => {
            let document = parameters::<DocumentSymbolRequest>(request)?.text_document;
            on_file::<DocumentSymbolRequest>(workspace, &document.uri, move |snapshot, path| {
                Some(match editor.nested_symbols {
                    true => DocumentSymbolResponse::Nested(symbols::nested(snapshot, path)),
                    false => DocumentSymbolResponse::Flat(symbols::flat(snapshot, path)),
                })
            })
        }
        WorkspaceSymbolRequest::METHOD => {
            let query = parameters::<WorkspaceSymbolRequest>(request)?.query;
            let snapshots: Vec<_> = workspace.projects().iter().map(Project::snapshot).collect();
            Box::new(move || json!(WorkspaceSymbolResponse::Flat(symbols::search(snapshots, &query))))
        }
        method => return Err((ErrorCode::MethodNotFound, format!("scanproof does not offer `{method}`"))),
    })
}

fn parameters<M: Method>(request: Request) -> Result<M::Params, Refusal> {
    serde_json::from_value(request.params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

/// A file that is in no project gets the answer `null`.
fn on_file<M: Method>(
    workspace: &Workspace,
    uri: &Uri,
    answer: impl FnOnce(&Snapshot, &Path) -> M::Result + Send + 'static,
) -> Job {
    let target = uri::to_path(uri.as_str()).and_then(|path| Some((workspace.project_of(&path)?.snapshot(), path)));
    Box::new(move || json!(target.map(|(snapshot, path)| answer(&snapshot, &path))))
}
