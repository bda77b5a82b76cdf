//! An editor at the other end of an in-memory connection.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;

use lsp_server::{Connection, Message, Notification, Request, ResponseError};
use scanproof_engine::{ConfigSource, Settings, thread_pool};
use scanproof_lsp::Ending;
use serde_json::{Value, json};

pub struct Editor {
    folder: tempfile::TempDir,
    connection: Connection,
    server: JoinHandle<Ending>,
    /// What arrived while an answer was awaited.
    inbox: VecDeque<Message>,
    last_id: i32,
}

/// The position of `needle` in `text`, in UTF-16 units. A `|` in the needle moves it there.
#[track_caller]
pub fn position(text: &str, needle: &str) -> Value {
    let offset = text.find(&needle.replace('|', "")).unwrap() + needle.find('|').unwrap_or(0);
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

impl Editor {
    /// Opens a folder with these files.
    pub fn start(files: &[(&str, &str)]) -> Self {
        Self::start_with(files, true)
    }

    pub fn start_with(files: &[(&str, &str)], opens_folder: bool) -> Self {
        let capabilities =
            json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
        let mut editor = Self::connect(files, |_| Settings { config: ConfigSource::Nearest, ..Settings::default() });
        editor.initialize(json!({ "capabilities": capabilities, "rootUri": opens_folder.then(|| editor.uri("")) }));
        editor
    }

    /// `settings` is given the folder that holds the files.
    pub fn connect(files: &[(&str, &str)], settings: impl FnOnce(&Path) -> Settings) -> Self {
        let (connection, server) = Connection::memory();
        let folder = tempfile::tempdir().unwrap();
        let settings = settings(folder.path());
        // A single worker shows that nothing waits for the thread that the main loop holds.
        let serve =
            move || thread_pool(Some(1)).unwrap().install(|| scanproof_lsp::serve(&server, settings, false)).unwrap();
        let server = std::thread::spawn(serve);
        let editor = Self { folder, connection, server, inbox: VecDeque::new(), last_id: 0 };
        files.iter().for_each(|(name, text)| editor.write(name, text));
        editor
    }

    pub fn initialize(&mut self, parameters: Value) {
        self.request("initialize", parameters).unwrap();
        self.notify("initialized", json!({}));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.path(name).to_str().unwrap().replace('\\', "/").replace(' ', "%20");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn notify(&self, method: &str, parameters: Value) {
        self.connection.sender.send(Notification::new(method.into(), parameters).into()).unwrap();
    }

    pub fn open(&self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "iecst", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&self, name: &str, version: i32, change: Value) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    #[track_caller]
    pub fn receive(&mut self, wanted: impl Fn(&Message) -> bool) -> Message {
        loop {
            if let Some(index) = self.inbox.iter().position(&wanted) {
                return self.inbox.remove(index).unwrap();
            }
            let message = self.connection.receiver.recv_timeout(Duration::from_secs(60));
            self.inbox.push_back(message.unwrap_or_else(|_| panic!("only these came: {:?}", self.inbox)));
        }
    }

    pub fn send_request(&mut self, method: &str, parameters: Value) -> i32 {
        self.last_id += 1;
        self.connection.sender.send(Request::new(self.last_id.into(), method.into(), parameters).into()).unwrap();
        self.last_id
    }

    #[track_caller]
    pub fn answer(&mut self, id: i32) -> Result<Value, ResponseError> {
        let Message::Response(response) = self.receive(|it| matches!(it, Message::Response(it) if it.id == id.into()))
        else {
            unreachable!()
        };
        response.response_result
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        let id = self.send_request(method, parameters);
        self.answer(id)
    }

    pub fn at(&self, name: &str, position: Value) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "context": { "includeDeclaration": true } })
    }

    #[track_caller]
    pub fn ask(&mut self, feature: &str, name: &str, position: Value) -> Value {
        self.request(&format!("textDocument/{feature}"), self.at(name, position)).unwrap()
    }

    /// The next errors and warnings for a file: for this version of it, or with `None` for the file on disk.
    #[track_caller]
    pub fn diagnostics(&mut self, name: &str, version: Option<i32>) -> Vec<Value> {
        self.diagnostics_at(&self.uri(name), version)
    }

    #[track_caller]
    pub fn diagnostics_at(&mut self, uri: &str, version: Option<i32>) -> Vec<Value> {
        let is_wanted = |it: &Notification| it.params["uri"] == uri && it.params["version"] == json!(version);
        let Message::Notification(published) =
            self.receive(|it| matches!(it, Message::Notification(it) if is_wanted(it)))
        else {
            unreachable!()
        };
        published.params["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] != 3).cloned().collect()
    }

    #[track_caller]
    pub fn rules(&mut self, name: &str, version: Option<i32>) -> Vec<String> {
        self.diagnostics(name, version).iter().map(|it| it["code"].as_str().unwrap_or("none").to_owned()).collect()
    }

    /// How the server ended, and the answers that nobody asked for.
    pub fn exit(self) -> (Ending, usize) {
        self.notify("exit", Value::Null);
        let ending = self.server.join().unwrap();
        let messages = self.inbox.into_iter().chain(self.connection.receiver.try_iter());
        (ending, messages.filter(|message| matches!(message, Message::Response(_))).count())
    }
}
