//! What an editor needs: the formatter and the language server. Both are written once, for all languages.

mod format;
mod server;

pub use format::{Refusal, format};
pub use server::serve;
