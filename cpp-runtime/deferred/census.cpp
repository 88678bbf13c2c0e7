// Deferred counting (Deutsch, Bobrow 1976; Blackburn, McKinley 2003): only survivors are ever counted.
//
// The program builds nodes with a count of zero, and never touches a count. After some hundred
// kilobytes, a census gives one reference to each node that the stack points into, and takes back
// those of the census before. A node that gets its first reference gives one to each of its fields;
// one that loses its last takes them back. Terms have no cycles, so that finds all that is dead.
//
// Assumes that a node does not change once it is counted, apart from the filling of a hole, and that
// the C++ compiler keeps the address of some part of each node that it will read.
#include "deferred/heap.h"
#include "deferred/list.h"

namespace avac {

namespace {

// The least fits the processor's second cache. More gives nodes the time to die uncounted.
constexpr usize least_budget = threshold(256 << 10, 1);
constexpr usize small_heap = 12 << 20;

struct Hole {
  Term node;
  u32 index;
};

List<Term> held, held_before;
// The fields of counted nodes that a loop has yet to fill.
List<Hole> holes, holes_before;
List<Term> waiting;

// In bytes: what may be built between two censuses, what has been, and what of that has survived.
usize budget = least_budget;
usize built;
usize survived;
// The bytes of all counted nodes.
usize counted;

AVAC_INLINE bool gains_first(Term term) { return is_node(term) && header(term).count++ == 0; }
AVAC_INLINE bool loses_last(Term term) { return is_node(term) && --header(term).count == 0; }

// Visits a node and each field that `picks` accepts, and gives the bytes of them all.
// The first field comes first, so a list needs no memory.
template <class Visit, class Picks>
AVAC_INLINE usize walk(Term node, Visit visit, Picks picks) {
  for (usize bytes = 0;;) {
    u32 size = size_of(tag_of(node));
    usize words = usize{size} + 1;
    visit(node, words);
    bytes += 8 * words;
    Term next = no_cell;
    for (u32 index = size; index-- > 0;) {
      if (!picks(node, index)) continue;
      if (next != no_cell) waiting.push(next);
      next = field(node, index);
    }
    if (next == no_cell && waiting.length == 0) return bytes;
    node = next != no_cell ? next : waiting.pop();
  }
}

AVAC_INLINE bool count_field(Term node, u32 index) {
  Term part = field(node, index);
  if (AVAC_UNLIKELY(part == unknown) && index < shapes[shape_of_node(node)].arity) holes.push({node, index});
  return gains_first(part);
}

void count_fields(Term node) {
  usize bytes = walk(
      node, [](Term part, usize words) { note_counted(part, words); },
      [](Term whole, u32 index) { return count_field(whole, index); });
  survived += bytes;
  counted += bytes;
}

void uncount_fields(Term node) {
  counted -= walk(
      node, [](Term part, usize words) { note_dead(part, words); },
      [](Term whole, u32 index) { return loses_last(field(whole, index)); });
}

template <class Item>
void start_afresh(List<Item>& list, List<Item>& before) {
  List<Item> spare = before;
  before = list;
  list = spare;
  list.length = 0;
}

// Any word may be a term, or an address inside one. Gives the number of words.
__attribute__((no_sanitize("address"))) usize hold_all(const Term* first, const Term* end) {
  for (const Term* word = first; word < end; ++word) {
    Term node = node_at(*word);
    if (node == no_cell) continue;
    held.push(node);
    if (gains_first(node)) count_fields(node);
  }
  return end - first;
}

__attribute__((noinline)) usize hold_roots() {
  usize words = hold_all(static_cast<Term*>(__builtin_frame_address(0)), stack_top);
  for (Roots* roots = Roots::newest; roots; roots = roots->older) words += hold_all(roots->words, roots->words + roots->count);
  return words;
}

void plan_next_census(usize words_seen) {
  if (survived > built / 64) budget *= 2;
  if (survived < built / 256) budget /= 2;
  // A small program stays small, and a large one grows to twice its size at most.
  budget = least(budget, threshold(2 * counted < small_heap ? small_heap - counted : counted, 0));
  // Looking through a deep stack must stay a small part of the work.
  usize floor = least_budget + threshold(16, 1) * words_seen;
  budget = least(budget < floor ? floor : budget, memory_bound() / 8);
  built = survived = 0;
}

__attribute__((noinline)) void take_census() {
  // Puts the registers of the callers on the stack.
  __builtin_unwind_init();
  close_runs();
  start_afresh(held, held_before);
  start_afresh(holes, holes_before);
  for (auto [node, index] : holes_before) {
    if (count_field(node, index)) count_fields(field(node, index));
  }
  usize words_seen = hold_roots();
  for (Term node : held_before) {
    if (loses_last(node)) uncount_fields(node);
  }
  holes.retain([](Hole hole) { return header(hole.node).count > 0; });
  free_uncounted();
  plan_next_census(words_seen + large_cell_count());
}

}  // namespace

void count_for_ever(Term node) {
  if (gains_first(node)) count_fields(node);
}

Term start_run(usize words) {
  if (Term cell = next_run(words)) return cell;
  if (built >= budget) take_census();
  built += open_block(words);
  return next_run(words);
}

Term new_large_cell(usize words) {
  if (built >= budget) take_census();
  built += 8 * words;
  return add_large_cell(words);
}

}  // namespace avac

// A user's -fsanitize=address must not move variables off the stack.
extern "C" const char* __asan_default_options() { return "detect_stack_use_after_return=0"; }
