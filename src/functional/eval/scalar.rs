//! Operations on integers and characters, and equality. The messages are those of `integer.cpp`.

use super::heap::Value;
use super::text::Speller;
use crate::functional::ir::ScalarOp;

const INTEGERS: std::ops::Range<i64> = -(1 << 62)..1 << 62;
/// How many pairs are compared between two looks at the clock.
const PAIRS_PER_POLL: u32 = 1 << 16;

pub enum Refusal {
    /// With the value that is to blame, if one is.
    Error(String, Option<Value>),
    Interrupted,
}

impl Speller<'_> {
    #[cold]
    fn refuse<T>(&self, before: &str, value: Value) -> Result<T, Refusal> {
        Err(Refusal::Error(format!("{before}{}", self.excerpt(value)), Some(value)))
    }

    pub fn integer(&self, value: Value) -> Result<i64, Refusal> {
        value.as_int().map_or_else(|| self.refuse("expected an integer, found ", value), Ok)
    }

    pub fn character(&self, value: Value) -> Result<char, Refusal> {
        value.as_char().map_or_else(|| self.refuse("expected a character, found ", value), Ok)
    }

    pub fn order(&self, op: ScalarOp, a: Value, b: Value) -> Result<bool, Refusal> {
        let order = match (a.as_int(), a.as_char()) {
            (Some(a), _) => a.cmp(&self.integer(b)?),
            (_, Some(a)) => a.cmp(&self.character(b)?),
            _ => return self.refuse("expected an integer or a character, found ", a),
        };
        Ok(match op {
            ScalarOp::Less => order.is_lt(),
            ScalarOp::AtMost => order.is_le(),
            ScalarOp::Greater => order.is_gt(),
            _ => order.is_ge(),
        })
    }

    pub fn arithmetic(&self, op: ScalarOp, left: Value, right: Value) -> Result<Value, Refusal> {
        let (a, b) = (if op == ScalarOp::Negate { 0 } else { self.integer(left)? }, self.integer(right)?);
        let (sign, result) = match op {
            ScalarOp::Divide | ScalarOp::Remainder if b == 0 => {
                return self.refuse("division by zero, of ", left);
            }
            ScalarOp::Add => ('+', Some(a + b)),
            ScalarOp::Multiply => ('*', a.checked_mul(b)),
            ScalarOp::Divide => ('/', Some(a / b)),
            ScalarOp::Remainder => ('%', Some(a % b)),
            _ => ('-', Some(a - b)),
        };
        let result = result.filter(|result| INTEGERS.contains(result)).map(Value::int);
        result.ok_or_else(|| Refusal::Error(format!("integer overflow in {a} {sign} {b}"), None))
    }

    /// With `may_be_closure` it looks inside a node that both sides share, since a closure there is an error.
    pub fn equal(
        &self,
        a: Value,
        b: Value,
        may_be_closure: bool,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<bool, Refusal> {
        let (mut next, mut pending, mut pairs) = (Some((a, b)), Vec::new(), 0u32);
        while let Some((a, b)) = next {
            let (a, b) = (self.heap.plain(a), self.heap.plain(b));
            if let Some(closure) = [a, b].into_iter().find(|&side| self.heap.is_closure(side)) {
                return self.refuse("cannot compare the function ", closure);
            }
            let (left, right) = (self.heap.fields(a), self.heap.fields(b));
            if a != b && (left.is_empty() || self.heap.shape_of(a) != self.heap.shape_of(b)) {
                return Ok(false);
            }
            if a != b || may_be_closure {
                pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
            }
            pairs = pairs.wrapping_add(1);
            if pairs.is_multiple_of(PAIRS_PER_POLL) && should_stop() {
                return Err(Refusal::Interrupted);
            }
            next = pending.pop();
        }
        Ok(true)
    }
}
