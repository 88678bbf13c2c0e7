//! What the server can do, and which function does it.

use gen_lsp_types::{Position, Range};
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::actions;
use super::document::Document;
use super::names::Names;

pub type Refusal = (ErrorCode, String);
pub type Answer = Result<Value, Refusal>;

pub fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": {"name": "avac", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": INCREMENTAL},
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": true,
            "hoverProvider": true,
            "completionProvider": {"triggerCharacters": ["."]},
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        },
    })
}

fn field<T: DeserializeOwned>(params: &Value, name: &str) -> Result<T, Refusal> {
    serde_json::from_value(params[name].clone())
        .map_err(|error| (ErrorCode::InvalidParams, format!("`{name}`: {error}")))
}

fn offset(document: &Document, params: &Value) -> Result<usize, Refusal> {
    field::<Position>(params, "position").map(|position| document.offset(position))
}

/// About a document that is not open, there is nothing to say.
pub fn answer(method: &str, params: &Value, document: Option<&Document>) -> Answer {
    let handler: fn(&Document, &Value) -> Answer =
        match method.strip_prefix("textDocument/").unwrap_or_default() {
            "definition" => {
                |document, params| Ok(json!(Names::of(document).definition(offset(document, params)?)))
            }
            "references" => |document, params| {
                let with_definition = params["context"]["includeDeclaration"] != false;
                Ok(json!(Names::of(document).references(offset(document, params)?, with_definition)))
            },
            "rename" => |document, params| {
                let edits = Names::of(document)
                    .rename(offset(document, params)?, &field::<String>(params, "newName")?);
                edits
                    .map(|edits| json!(actions::changing(document, edits)))
                    .map_err(|why| (ErrorCode::RequestFailed, why))
            },
            "hover" => |document, params| Ok(json!(Names::of(document).hover(offset(document, params)?))),
            "completion" => {
                |document, params| Ok(json!(Names::of(document).completions(offset(document, params)?)))
            }
            "documentSymbol" => |document, _| Ok(json!(Names::of(document).outline())),
            "formatting" => |document, _| Ok(json!(actions::formatting(document))),
            "codeAction" => |document, params| {
                Ok(json!(actions::at(document, document.span(field::<Range>(params, "range")?))))
            },
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        };
    document.map_or(Ok(Value::Null), |document| handler(document, params))
}
