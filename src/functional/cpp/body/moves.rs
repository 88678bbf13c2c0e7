//! Assigns the arguments of a jump as if all at once.

use super::Body;
use crate::functional::ir::Atom;

impl Body<'_, '_> {
    /// A target is assigned only when no other value needs it any more.
    pub(super) fn assign_all(&mut self, targets: Vec<String>, values: &[Atom]) {
        let moves = targets.into_iter().zip(self.last_operands(values));
        let mut moves: Vec<(String, String)> = moves.filter(|(target, value)| target != value).collect();
        while !moves.is_empty() {
            let reader_of = |index: usize| {
                (0..moves.len()).find(|&other| other != index && mentions(&moves[other].1, &moves[index].0))
            };
            if let Some(free) = (0..moves.len()).find(|&index| reader_of(index).is_none()) {
                let (target, value) = moves.remove(free);
                self.out.line(format!("{target} = {value};"));
            } else if let Some(reader) = reader_of(0) {
                let (target, value) = &mut moves[reader];
                let saved = self.printer.scope.claim(&format!("next_{target}"), reader);
                self.out.line(format!("Term {saved} = {value};"));
                *value = saved;
            }
        }
    }
}

fn mentions(code: &str, name: &str) -> bool {
    code.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').any(|word| word == name)
}
