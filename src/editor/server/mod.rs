//! `avac lsp`: the loop that takes a client's messages. It never builds a program, nor runs its commands.

mod actions;
mod contracts;
mod diagnostics;
mod document;
mod names;
mod requests;

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::io::{BufReader, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};

use gen_lsp_types::{DidChangeTextDocumentParams, PublishDiagnosticsParams, Uri};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::lang::Language;
use crate::support::failure::{Failure, status};
use crate::system::{stack, streams, terminal};
use contracts::{Finding, Job, Searches};
use document::Document;

enum Event {
    Client(Message),
    Unreadable(String),
    /// What the search has found about the contracts of this job's text.
    Found(Job, Vec<Finding>),
    End,
}

/// The status is the protocol's: 0 only after a `shutdown`.
pub fn serve(language: Option<Language>) -> Result<u8, Failure> {
    let (sender, events) = channel();
    let reader = sender.clone();
    // It may wait for input for ever, so nothing waits for it.
    let started = std::thread::Builder::new().spawn(move || read(&reader));
    started.map_err(|error| Failure::environment(format!("cannot start a thread: {error}")))?;
    let searches = Searches::default();
    let search = || searches.run(&|job, findings| _ = sender.send(Event::Found(job, findings)));
    std::thread::scope(|scope| {
        stack::spawn(scope, search);
        let mut server = Server {
            language,
            searches: &searches,
            documents: HashMap::new(),
            changed: BTreeSet::new(),
            is_shut_down: false,
        };
        let mut queue = VecDeque::new();
        let ended = loop {
            queue.extend(events.try_iter());
            let step = match queue.pop_front() {
                Some(event) => server.take(event, &queue),
                // Changes that come in a burst are checked once.
                None => server
                    .check_changes()
                    .map(|()| queue.push_back(events.recv().unwrap_or(Event::End)))
                    .map(|()| true),
            };
            if !matches!(step, Ok(true)) {
                break step;
            }
        };
        searches.close();
        ended.map(|_| if server.is_shut_down { status::SUCCESS } else { status::CHECK_FAILED })
    })
}

fn read(events: &Sender<Event>) {
    let mut input = BufReader::new(streams::stdin());
    loop {
        let event = match Message::read(&mut input) {
            Ok(Some(message)) => Event::Client(message),
            Err(error) if error.kind() == ErrorKind::InvalidData => Event::Unreadable(error.to_string()),
            _ => return drop(events.send(Event::End)),
        };
        let _ = events.send(event);
    }
}

fn send(message: impl Into<Message>) -> Result<(), Failure> {
    let message = message.into();
    terminal::print_with(|mut out| message.write(&mut out))
}

/// A bug in one answer must not end the server.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn respond(request: &Request, answer: impl FnOnce() -> requests::Answer) -> Response {
    let bug = || Err((ErrorCode::InternalError, "this is a bug in avac; please report it".into()));
    match guarded(answer).unwrap_or_else(bug) {
        Ok(result) => Response::new_ok(request.id.clone(), result),
        Err((code, message)) => Response::new_err(request.id.clone(), code as i32, message),
    }
}

struct Server<'s> {
    /// For a document whose name and kind tell none.
    language: Option<Language>,
    searches: &'s Searches,
    documents: HashMap<String, Document>,
    /// Those whose diagnostics are out of date.
    changed: BTreeSet<String>,
    is_shut_down: bool,
}

impl Server<'_> {
    /// Tells whether to go on.
    fn take(&mut self, event: Event, later: &VecDeque<Event>) -> Result<bool, Failure> {
        match event {
            Event::End => return self.check_changes().map(|()| false),
            Event::Client(Message::Notification(notification)) if notification.method == "exit" => {
                return Ok(false);
            }
            Event::Client(Message::Notification(notification)) => self.notice(notification)?,
            Event::Client(Message::Request(request)) => {
                self.check_changes()?;
                send(respond(&request, || self.answer(&request, later)))?;
            }
            Event::Client(Message::Response(_)) => {}
            Event::Unreadable(error) => {
                let error = json!({"code": ErrorCode::ParseError as i32, "message": error});
                let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
                terminal::print(&format!("Content-Length: {}\r\n\r\n{body}", body.len()))?;
            }
            Event::Found(job, findings) => {
                if let Some(document) =
                    self.documents.get_mut(&job.uri).filter(|document| document.source.text() == job.text)
                {
                    document.findings = findings;
                    publish(document)?;
                }
            }
        }
        Ok(true)
    }

    fn answer(&mut self, request: &Request, later: &VecDeque<Event>) -> requests::Answer {
        let cancels = |event: &Event| {
            matches!(event, Event::Client(Message::Notification(Notification { method, params }))
                if method == "$/cancelRequest" && params["id"] == json!(request.id))
        };
        match request.method.as_str() {
            _ if self.is_shut_down => {
                Err((ErrorCode::InvalidRequest, "the server has been shut down".into()))
            }
            "initialize" => Ok(requests::capabilities()),
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            _ if later.iter().any(cancels) => Err((ErrorCode::RequestCanceled, "cancelled".into())),
            method => requests::answer(method, &request.params, self.documents.get(uri_in(&request.params))),
        }
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Result<(), Failure> {
        let uri = uri_in(&params).to_string();
        match method.as_str() {
            "textDocument/didOpen" => {
                let document = serde_json::from_value(params["textDocument"].clone())
                    .ok()
                    .and_then(|item| Document::open(item, self.language));
                self.documents.extend(document.map(|document| (uri.clone(), document)));
            }
            "textDocument/didChange" => {
                let change = serde_json::from_value::<DidChangeTextDocumentParams>(params).ok();
                self.documents
                    .get_mut(&uri)
                    .zip(change)
                    .into_iter()
                    .for_each(|(document, change)| document.change(change));
            }
            "textDocument/didClose" => {
                self.searches.cancel(&uri);
                return self
                    .documents
                    .remove(&uri)
                    .map_or(Ok(()), |closed| tell(closed.uri, None, Vec::new()));
            }
            _ => return Ok(()),
        }
        self.searches.cancel(&uri);
        self.changed.insert(uri);
        Ok(())
    }

    fn check_changes(&mut self) -> Result<(), Failure> {
        for uri in std::mem::take(&mut self.changed) {
            let Some(document) = self.documents.get_mut(&uri) else { continue };
            guarded(|| document.check());
            publish(document)?;
            if document.language == Language::Avalancha
                && !document.diagnostics.iter().any(|one| one.is_error)
            {
                self.searches.start(Job { uri, text: document.source.text().into() });
            }
        }
        Ok(())
    }
}

fn uri_in(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

fn publish(document: &Document) -> Result<(), Failure> {
    tell(document.uri.clone(), Some(document.version), diagnostics::all(document))
}

fn tell(uri: Uri, version: Option<i32>, diagnostics: Vec<gen_lsp_types::Diagnostic>) -> Result<(), Failure> {
    send(Notification::new(
        "textDocument/publishDiagnostics".into(),
        PublishDiagnosticsParams { uri, version, diagnostics },
    ))
}

#[cfg(test)]
#[test]
fn a_panic_gets_an_answer() {
    let response = respond(&Request::new(7.into(), "any".into(), ()), || panic!("a bug"));
    assert_eq!(
        (response.id, response.response_result.unwrap_err().code),
        (7.into(), ErrorCode::InternalError as i32)
    );
}
