//! A generated program, as a tree whose every simplification is again of the grammar.

#[derive(Clone)]
pub enum Piece<'g> {
    Text(&'g str),
    Name(String),
    /// Blanks and comments between two tokens, and the plain spelling of that gap.
    Noise(&'static str, &'static str),
    Node(Node<'g>),
    /// It gets parentheses if it binds less tightly than this.
    Slot(u8, Box<Piece<'g>>),
    /// With a separator.
    List(&'static str, Vec<Piece<'g>>),
}

#[derive(Clone)]
pub struct Node<'g> {
    pub sort: &'g str,
    pub feature: &'g str,
    pub level: Option<u8>,
    pub parts: Vec<Piece<'g>>,
}

/// The indices that lead from the root to a piece.
pub type Path = Vec<usize>;

impl<'g> Piece<'g> {
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Node(Node { parts, .. }) | Self::List(_, parts) => parts,
            Self::Slot(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Node(Node { parts, .. }) | Self::List(_, parts) => parts,
            Self::Slot(_, inner) => std::slice::from_mut(inner),
            _ => &mut [],
        }
    }

    pub fn sort(&self) -> &'g str {
        if let Self::Node(node) = self { node.sort } else { "" }
    }

    pub fn with(&self, path: &[usize], new: Self) -> Self {
        let mut copy = self.clone();
        *path.iter().fold(&mut copy, |piece, &index| &mut piece.parts_mut()[index]) = new;
        copy
    }

    /// This piece and all inside it, each before its parts.
    pub fn all(&self) -> Vec<(Path, &Self)> {
        let (mut found, mut pending) = (Vec::new(), vec![(Path::new(), self)]);
        while let Some((path, piece)) = pending.pop() {
            pending.extend(
                piece
                    .parts()
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(index, part)| ([&path[..], &[index]].concat(), part)),
            );
            found.push((path, piece));
        }
        found
    }

    pub fn each_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        self.parts_mut().iter_mut().for_each(|part| part.each_mut(visit));
        visit(self);
    }

    /// Leaves out each item of a list that is not wanted.
    pub fn retain(&mut self, mut is_wanted: impl FnMut(&Self) -> bool) {
        self.each_mut(&mut |piece| {
            if let Self::List(_, items) = piece {
                items.retain(&mut is_wanted);
            }
        });
    }

    fn level(&self) -> u8 {
        match self {
            Self::Node(Node { level: Some(level), .. }) => *level,
            Self::Node(Node { parts, .. }) if parts.len() == 1 => parts[0].level(),
            Self::Slot(0, inner) => inner.level(),
            _ => u8::MAX,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) | Self::Noise(text, _) => text.to_string(),
            Self::Name(name) => name.clone(),
            Self::Node(node) => node.parts.iter().map(Self::text).collect(),
            Self::Slot(level, inner) if inner.level() < *level => format!("({})", inner.text()),
            Self::Slot(_, inner) => inner.text(),
            Self::List(separator, items) => items.iter().map(Self::text).collect::<Vec<_>>().join(separator),
        }
    }
}
