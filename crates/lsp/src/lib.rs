//! Internal to scanproof: the language server.
//!
//! One thread owns the files and applies edits. Checks and requests run elsewhere on snapshots, and an edit cancels
//! those of its project.

mod client;
mod diagnostics;
mod files;
mod hover;
mod meaning;
mod navigation;
mod position;
mod requests;
mod server;
mod symbols;
mod transport;
mod uri;
mod watchers;

use std::io;

use lsp_server::{Connection, ErrorCode, Message, Response};
use lsp_types::notification::{Exit, Notification as _};
use lsp_types::request::{Initialize, Request as _};
use lsp_types::{
    HoverProviderCapability, InitializeResult, OneOf, PositionEncodingKind, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use scanproof_engine::Settings;
use serde_json::Value;

use crate::files::Files;
use crate::server::Server;

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Serves one editor on standard input and output. See [`serve`].
pub fn serve_stdio(settings: Settings, merge: bool) -> io::Result<Ending> {
    let (connection, writer) = transport::stdio()?;
    let ending = serve(&connection, settings, merge);
    drop(connection);
    _ = writer.join();
    ending
}

/// Serves until the editor leaves. It must run inside a [`scanproof_engine::thread_pool`].
pub fn serve(connection: &Connection, settings: Settings, merge: bool) -> io::Result<Ending> {
    let Some(parameters) = await_initialize(connection) else { return Ok(Ending::Abrupt) };
    let files = Files::new(client::folders(&parameters), settings, merge);
    Ok(Server::new(connection, files, client::Abilities::of(&parameters))?.run())
}

/// Answers `initialize` and gives its parameters. `None` if the editor leaves first.
fn await_initialize(connection: &Connection) -> Option<Value> {
    let respond = |response: Response| _ = connection.sender.send(response.into());
    loop {
        match connection.receiver.recv().ok()? {
            Message::Request(request) if request.method == Initialize::METHOD => {
                let server_info =
                    ServerInfo { name: "scanproof".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
                respond(Response::new_ok(
                    request.id,
                    InitializeResult { capabilities: capabilities(), server_info: Some(server_info) },
                ));
                return Some(request.params);
            }
            Message::Request(request) => {
                respond(Response::new_err(
                    request.id,
                    ErrorCode::ServerNotInitialized as i32,
                    "`initialize` must come first".into(),
                ));
            }
            Message::Notification(notification) if notification.method == Exit::METHOD => return None,
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
}

fn capabilities() -> ServerCapabilities {
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(TextDocumentSyncKind::INCREMENTAL.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        ..ServerCapabilities::default()
    }
}
