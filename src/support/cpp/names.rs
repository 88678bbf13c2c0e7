//! Identifiers for the source's names. A name stays as it is, unless that would mean something else.

use std::sync::LazyLock;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

const MAX_LENGTH: usize = 60;

const KEYWORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t \
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue \
    contract_assert decltype default delete do double dynamic_cast else enum explicit export extern false float for \
    friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private \
    protected public register reinterpret_cast requires return short signed sizeof static static_assert static_cast \
    struct switch template this thread_local throw true try typedef typeid typename typeof union unsigned using \
    virtual void volatile wchar_t while xor xor_eq";
const MACROS: &str = "linux unix i386 WIN32 WIN64 WINNT NULL NDEBUG";
/// What the two printers write: the runtime's names, and their own variables.
const PRINTED: &str = "Borrowed Boxed Cells ClosureCode DigitStrings Digits Distance Distances Elem Entry Numerals Owned Program Set Tag \
    Term Text Visit add add_member apply at atom both bounce cell_address character check_index check_pointer \
    checked_add checked_multiply checked_subtract clear closures constants deeper delete_object depth description \
    discard divide drop dup either empty_set end_line entries equal expect_integers expect_no_leak expect_number \
    expect_ordered fail_with field finish free_node has_next has_tag hole i32 i64 integer is_char is_closure is_int \
    is_member is_node is_set is_true is_unique load load_shared look_up make may_never_end multiply negate new_cells \
    new_object no_address no_cell oldest_member prefix print_character print_integer print_line read_int_line read_number \
    read_real_line read_text_line recall relax remainder remember remove_member result reuse same shape_of \
    shape_of_atom shape_of_node spawn start_visit store store_shared subtract successors tag tag_of tail_apply \
    take_next to_elem to_int to_real to_set truth u32 unknown unshare vacate wait_for_threads which write write_cell \
    write_cells write_java_real";
/// The printers number these.
const STEMS: &[&str] = &["a", "t", "Array", "Record", "locals", "entry_", "call_", "consume_"];
/// These belong to C++, to the runtime's macros, and to merged functions.
const PREFIXES: &[&str] = &["_", "AVAC_", "loop_f_"];

static RESERVED: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| [KEYWORDS, MACROS, PRINTED].iter().flat_map(|words| words.split_whitespace()).collect());

/// The identifiers that are in scope. None hides another.
#[derive(Default)]
pub struct Names(IndexSet<String, FxBuildHasher>);

impl Names {
    /// An identifier like `wish`, which gets the `number` only if it must.
    pub fn claim(&mut self, wish: &str, number: usize) -> String {
        let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
        let mut name: String = wish.chars().take(MAX_LENGTH).map(plain).collect();
        if PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
            name.insert(0, 'v');
        }
        while is_reserved(&name) || !self.0.insert(name.clone()) {
            name += &format!("_{number}");
        }
        name
    }

    /// Marks the start of a scope.
    pub fn enter(&self) -> usize {
        self.0.len()
    }

    pub fn leave(&mut self, mark: usize) {
        self.0.truncate(mark);
    }
}

fn is_reserved(name: &str) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    RESERVED.contains(name) || stem != name && STEMS.contains(&stem)
}
