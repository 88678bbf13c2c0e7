//! The table of definitions and uses that each front end's resolver fills for an editor.

use super::syntax::{self, Dialect};
use super::{Name, Source, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    Variable,
    Constructor,
    Type,
    Field,
}

/// Where a name is visible.
#[derive(Clone, Copy)]
pub enum Reach {
    Everywhere,
    Within(Span),
    /// From its definition to the end of the braces around it.
    Block,
    /// In the braces that come next, as a parameter is.
    NextBlock,
}

pub struct Definition {
    pub name: String,
    pub span: Span,
    pub kind: Kind,
    /// A signature or a type, in the language's own syntax.
    pub detail: String,
    pub scope: Span,
    /// All of it, if it belongs in an outline.
    pub extent: Option<Span>,
}

/// By default it records nothing, so that compiling pays nothing for it.
#[derive(Default)]
pub struct Symbols<'s> {
    source: Option<&'s Source>,
    /// Each `{` with its `}`, in order. One that is never closed goes to the end.
    blocks: Vec<Span>,
    /// For each block, the one around it.
    outer: Vec<Option<usize>>,
    pub definitions: Vec<Definition>,
    /// A name, and the name in its definition.
    pub uses: Vec<(Span, Span)>,
}

impl<'s> Symbols<'s> {
    pub fn recording<Token: Dialect<'s>>(source: &'s Source) -> Self {
        let (mut this, mut open) = (Self { source: Some(source), ..Self::default() }, Vec::new());
        for (span, fixed) in syntax::lexemes::<Token>(source.text()) {
            if fixed == "{" {
                this.outer.push(open.last().copied());
                open.push(this.blocks.len());
                this.blocks.push(span.to(this.everywhere()));
            } else if let Some(block) = open.pop_if(|_| fixed == "}") {
                this.blocks[block] = this.blocks[block].to(span);
            }
        }
        this
    }

    fn everywhere(&self) -> Span {
        Span::new(0, self.source.map_or(0, |source| source.text().len()))
    }

    /// From a name to the end of the braces that come next.
    pub fn with_next_block(&self, name: Span) -> Span {
        name.to(self.blocks.get(self.blocks.partition_point(|block| *block < name)).copied().unwrap_or(name))
    }

    fn block_around(&self, name: Span) -> Option<Span> {
        let last = self.blocks.partition_point(|block| *block < name).checked_sub(1);
        let mut blocks =
            std::iter::successors(last, |&index| self.outer[index]).map(|index| self.blocks[index]);
        blocks.find(|block| block.range().end > name.range().start)
    }

    /// A name that a repair has made up is left out.
    pub fn define(
        &mut self,
        name: Name,
        kind: Kind,
        reach: Reach,
        extent: Option<Span>,
        detail: impl FnOnce(&Source) -> String,
    ) {
        let Some(source) = self.source.filter(|_| !["", "_"].contains(&name.text)) else { return };
        let scope = match reach {
            Reach::Everywhere => self.everywhere(),
            Reach::Within(span) => span,
            Reach::Block => name.span.to(self.block_around(name.span).unwrap_or(self.everywhere())),
            Reach::NextBlock => self.with_next_block(name.span),
        };
        self.definitions.push(Definition {
            name: name.text.into(),
            span: name.span,
            kind,
            detail: detail(source),
            scope,
            extent,
        });
    }

    pub fn refer(&mut self, name: Span, definition: Span) {
        if self.source.is_some() && name != definition && !name.range().is_empty() {
            self.uses.push((name, definition));
        }
    }

    /// A constructor has no definition, so its first mention stands for one. Each comes with its number of fields.
    pub fn constructors(
        &mut self,
        mentions: impl IntoIterator<Item = (Name<'s>, usize)>,
        spell: fn(&str, usize) -> String,
    ) {
        let mut firsts = rustc_hash::FxHashMap::default();
        for (name, fields) in mentions.into_iter().take_while(|_| self.source.is_some()).collect::<Vec<_>>() {
            let first = *firsts.entry((name.text, fields)).or_insert(name.span);
            self.refer(name.span, first);
            if first == name.span {
                self.define(name, Kind::Constructor, Reach::Everywhere, None, |_| spell(name.text, fields));
            }
        }
    }
}
