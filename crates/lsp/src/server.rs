//! The main loop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use crossbeam_channel::{Receiver, Sender, select_biased, unbounded};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, Exit, Initialized, LogMessage, Notification as Method, PublishDiagnostics,
};
use lsp_types::request::{Request as _, Shutdown};
use lsp_types::{Diagnostic, LogMessageParams, MessageType, NumberOrString, WorkspaceFolder};
use rayon::ThreadPool;
use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_engine::{Cancelled, thread_pool};
use serde_json::{Value, json};

use crate::client::Abilities;
use crate::diagnostics::{self, Diagnostics};
use crate::files::{Document, Files};
use crate::requests::{self, Refusal};
use crate::watchers::Watchers;
use crate::{Ending, uri};

/// What the editor was last told of one file.
#[derive(PartialEq)]
struct Published {
    /// As the editor spells it, which need not be a valid URI.
    uri: String,
    version: Option<i32>,
    diagnostics: Vec<Diagnostic>,
}

enum Done {
    Check(Result<Diagnostics, Refusal>),
    Request(RequestId, Result<Value, Refusal>),
}

pub(crate) struct Server<'a> {
    connection: &'a Connection,
    files: Files,
    editor: Abilities,
    /// Two pools, so that a request does not queue behind a long check.
    checkers: ThreadPool,
    responders: ThreadPool,
    done: (Sender<Done>, Receiver<Done>),
    is_checking: bool,
    is_shut_down: bool,
    unanswered: FxHashSet<RequestId>,
    published: FxHashMap<PathBuf, Published>,
    /// `None` until the editor is ready to be asked, and for one that cannot watch files.
    watchers: Option<Watchers>,
}

impl<'a> Server<'a> {
    pub fn new(connection: &'a Connection, files: Files, editor: Abilities) -> std::io::Result<Self> {
        Ok(Self {
            connection,
            files,
            editor,
            checkers: thread_pool(Some(rayon::current_num_threads()))?,
            responders: thread_pool(Some(2))?,
            done: unbounded(),
            is_checking: false,
            is_shut_down: false,
            unanswered: FxHashSet::default(),
            published: FxHashMap::default(),
            watchers: None,
        })
    }

    pub fn run(mut self) -> Ending {
        let (messages, done) = (&self.connection.receiver, self.done.1.clone());
        loop {
            let message = match messages.try_recv() {
                Ok(message) => Ok(message),
                Err(_) => {
                    self.start_check();
                    select_biased! {
                        recv(messages) -> message => message,
                        recv(done) -> done => {
                            done.into_iter().for_each(|done| self.finish(done));
                            continue;
                        }
                    }
                }
            };
            match message {
                Ok(Message::Request(request)) => self.request(request),
                Ok(Message::Notification(notification)) if notification.method != Exit::METHOD => {
                    self.notification(notification)
                }
                Ok(Message::Response(_)) => {}
                _ => return if self.is_shut_down { Ending::AfterShutdown } else { Ending::Abrupt },
            }
        }
    }

    /// If the editor is gone, the next receive says so.
    fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }

    fn notify<M: Method>(&self, parameters: M::Params) {
        self.send(Notification::new(M::METHOD.into(), parameters));
    }

    fn log(&self, message: String) {
        self.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message });
    }

    fn settle(&mut self) {
        for complaint in self.files.settle() {
            self.log(complaint);
        }
    }

    fn request(&mut self, request: Request) {
        let id = request.id.clone();
        self.unanswered.insert(id.clone());
        if self.is_shut_down {
            return self.answer(id, Err((ErrorCode::InvalidRequest, "the server is shut down".into())));
        }
        if request.method == Shutdown::METHOD {
            self.is_shut_down = true;
            return self.answer(id, Ok(Value::Null));
        }
        self.settle();
        match requests::prepare(request, self.files.workspace(), self.editor) {
            Ok(job) => {
                let done = self.done.0.clone();
                self.responders.spawn_fifo(move || _ = done.send(Done::Request(id, guarded(job))));
            }
            Err(refusal) => self.answer(id, Err(refusal)),
        }
    }

    /// Each request is answered once, also if it was cancelled meanwhile.
    fn answer(&mut self, id: RequestId, result: Result<Value, Refusal>) {
        if self.unanswered.remove(&id) {
            self.send(match result {
                Ok(value) => Response::new_ok(id, value),
                Err((code, message)) => Response::new_err(id, code as i32, message),
            });
        }
    }

    fn notification(&mut self, notification: Notification) {
        if let Err(error) = self.try_notification(&notification.method, notification.params) {
            self.log(format!("a `{}` notification is malformed: {error}", notification.method));
        }
    }

    fn try_notification(&mut self, method: &str, mut parameters: Value) -> serde_json::Result<()> {
        fn read<M: Method>(parameters: Value) -> serde_json::Result<M::Params> {
            serde_json::from_value(parameters)
        }
        let spelled = parameters["textDocument"]["uri"].as_str().unwrap_or_default().to_owned();
        uri::normalize_all(&mut parameters);
        match method {
            Initialized::METHOD if self.editor.watches_files && self.watchers.is_none() => {
                let (watchers, request) = Watchers::start();
                self.watchers = Some(watchers);
                self.send(request);
            }
            DidOpenTextDocument::METHOD => {
                let it = read::<DidOpenTextDocument>(parameters)?.text_document;
                if let Some(path) = uri::to_path(it.uri.as_str()) {
                    self.files.open(path, Document { uri: spelled, version: it.version, text: it.text });
                }
            }
            DidChangeTextDocument::METHOD => {
                let it = read::<DidChangeTextDocument>(parameters)?;
                if let Some(path) = uri::to_path(it.text_document.uri.as_str()) {
                    self.files.edit(path, it.text_document.version, it.content_changes);
                }
            }
            DidCloseTextDocument::METHOD => {
                let path = uri::to_path(read::<DidCloseTextDocument>(parameters)?.text_document.uri.as_str());
                path.into_iter().for_each(|path| self.files.close(path));
            }
            DidChangeWatchedFiles::METHOD => {
                let changes = read::<DidChangeWatchedFiles>(parameters)?.changes;
                changes
                    .iter()
                    .filter_map(|it| uri::to_path(it.uri.as_str()))
                    .for_each(|path| self.files.changed_on_disk(path));
            }
            DidChangeWorkspaceFolders::METHOD => {
                let event = read::<DidChangeWorkspaceFolders>(parameters)?.event;
                let paths = |folders: &[WorkspaceFolder]| {
                    folders.iter().filter_map(|it| uri::to_path(it.uri.as_str())).collect::<Vec<_>>()
                };
                self.files.change_folders(paths(&event.added), &paths(&event.removed));
            }
            Cancel::METHOD => {
                let id = match read::<Cancel>(parameters)?.id {
                    NumberOrString::Number(number) => number.into(),
                    NumberOrString::String(text) => text.into(),
                };
                self.answer(id, Err((ErrorCode::RequestCanceled, "cancelled".into())));
            }
            _ => {}
        }
        Ok(())
    }

    /// One project at a time, since a snapshot that waits in a queue would hold up the edits to its project.
    fn start_check(&mut self) {
        if self.is_shut_down {
            return;
        }
        self.settle();
        if self.is_checking {
            return;
        }
        let Some(snapshot) = self.files.take_unchecked().map(|project| project.snapshot()) else {
            return self.conclude_checks();
        };
        self.is_checking = true;
        let done = self.done.0.clone();
        self.checkers.spawn(move || _ = done.send(Done::Check(guarded(move || diagnostics::check(&snapshot)))));
    }

    fn finish(&mut self, done: Done) {
        let result = match done {
            Done::Request(id, result) => return self.answer(id, result),
            Done::Check(result) => result,
        };
        self.is_checking = false;
        match result {
            Ok(found) if !self.is_shut_down && !found.keys().any(|path| self.files.is_unchecked(path)) => {
                found.into_iter().for_each(|(path, diagnostics)| self.publish(path, diagnostics));
            }
            Err((ErrorCode::InternalError, message)) => self.log(message),
            // The edit that outdated this check has asked for another.
            _ => {}
        }
    }

    fn publish(&mut self, path: PathBuf, diagnostics: Vec<Diagnostic>) {
        let document = self.files.document(&path);
        let own_spelling = || uri::from_path(&path).map(|uri| uri.as_str().to_owned());
        let Some(uri) = document.map(|document| document.uri.clone()).or_else(own_spelling) else { return };
        let next = Published { uri, diagnostics, version: document.map(|document| document.version) };
        match self.published.get(&path) {
            Some(shown) if *shown == next => return,
            None if document.is_none() && next.diagnostics.is_empty() => return,
            // To an editor that compares URIs as text, the old spelling is another file.
            Some(shown) if shown.uri != next.uri => self.withdraw(shown),
            _ => {}
        }
        let mut parameters = json!({ "uri": next.uri, "diagnostics": next.diagnostics });
        if let Some(version) = next.version {
            parameters["version"] = version.into();
        }
        self.send(Notification::new(PublishDiagnostics::METHOD.into(), parameters));
        self.published.insert(path, next);
    }

    fn withdraw(&self, shown: &Published) {
        self.send(Notification::new(PublishDiagnostics::METHOD.into(), json!({ "uri": shown.uri, "diagnostics": [] })));
    }

    /// Runs when every project is checked: reports the files that are not read, and withdraws the findings of those
    /// that are gone.
    fn conclude_checks(&mut self) {
        let unread: Vec<_> = self.files.workspace().unread().iter().map(diagnostics::of_unread_file).collect();
        let files = self.files.workspace().projects().iter().flat_map(|project| project.files());
        let held: FxHashSet<_> = files.map(|file| &file.path).chain(unread.iter().map(|(path, _)| path)).collect();
        let lost: Vec<_> = self.published.extract_if(|path, _| !held.contains(path)).collect();
        for (_, shown) in lost {
            self.withdraw(&shown);
        }
        for (path, diagnostic) in unread {
            self.publish(path, vec![diagnostic]);
        }
        if self.editor.watches_anywhere
            && let Some(request) = self.watchers.as_mut().and_then(|it| it.extend(self.files.setting_paths()))
        {
            self.send(request);
        }
    }
}

/// Neither an edit nor a crash may unwind a worker, which would abort the process.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| match panic.is::<Cancelled>() {
        true => (ErrorCode::ContentModified, "the project changed meanwhile".into()),
        false => (ErrorCode::InternalError, "scanproof crashed; its standard error has the cause".into()),
    })
}
