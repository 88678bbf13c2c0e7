//! A plain client of `avac lsp`, for the tests and the benchmark.

use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

pub struct Client {
    pub server: Child,
    pub input: ChildStdin,
    output: BufReader<ChildStdout>,
    uri: String,
    version: i32,
}

impl Client {
    pub fn open(avac: &str, name: &str, text: &str) -> Self {
        let mut command = Command::new(avac);
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("avac starts");
        let (input, output) = server.stdin.take().zip(server.stdout.take()).expect("both are pipes");
        let mut client = Self {
            server,
            input,
            output: BufReader::new(output),
            uri: format!("file:///{name}"),
            version: 0,
        };
        client.ask("initialize", json!({"capabilities": {}}));
        let item = json!({"uri": client.uri, "languageId": "", "version": 0, "text": text});
        client.tell("textDocument/didOpen", json!({"textDocument": item}));
        client
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params))
            .write(&mut self.input)
            .expect("the server lives");
    }

    pub fn change(&mut self, change: Value) {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        self.tell("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
    }

    pub fn receive(&mut self) -> Message {
        Message::read(&mut self.output).expect("it is a message").expect("the server lives")
    }

    /// The request is about the open document, unless `params` name another.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Response {
        if params["textDocument"].is_null() {
            params["textDocument"] = json!({"uri": self.uri});
        }
        Message::from(Request::new(1.into(), method.into(), params))
            .write(&mut self.input)
            .expect("the server lives");
        loop {
            if let Message::Response(response) = self.receive() {
                return response;
            }
        }
    }

    /// The next that are published for the latest text.
    pub fn diagnostics(&mut self) -> Value {
        loop {
            match self.receive() {
                Message::Notification(mut news) if news.params["version"] == self.version => {
                    return news.params["diagnostics"].take();
                }
                _ => {}
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
