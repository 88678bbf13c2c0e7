// Sets in insertion order: an array of members with gaps, and an open-addressed index into it.
#include "set/set.h"

#include <string.h>

namespace avac {

// An int's hash is a bijection, so two ints are compared without reading the array.
struct Slot {
  u32 hash;
  u32 is_int : 1;
  // One more than the member's index. Zero for a free slot.
  u32 number : 31;
};

namespace {

// Up to this capacity, a scan is faster than an index.
constexpr u32 max_scanned = threshold(16, 4);
constexpr u32 min_windowed = threshold(64, 16);
constexpr u32 min_capacity = 4;
constexpr u32 max_capacity = 1u << 30;
constexpr u32 absent = ~0u;
constexpr usize contents_words = sizeof(Contents) / 8;

// Every bit affects every other, so no pattern of keys crowds the index.
AVAC_INLINE u32 mix(u32 bits) {
  bits = (bits ^ bits >> 16) * 0x7FEB352Du;
  bits = (bits ^ bits >> 15) * 0x846CA68Bu;
  return bits ^ bits >> 16;
}

// A member in the form in which it is compared: `1.0` is `1`.
struct Key {
  Word word;
  // The index uses the low half. With no more than that, a chain of nested sets would soon repeat.
  u64 hash;
};

u64 mix_wide(u64 bits) {
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ull;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBull;
  return bits ^ bits >> 31;
}

Key key_of_other(Word member) {
  if (holds_set(member)) {
    const Contents* contents = pointer_in<Contents>(member);
    return {member, mix_wide(set_tag + (contents ? contents->hash + (u64{contents->size} << 40) : 0))};
  }
  double number = number_in(member);
  if (number >= -2147483648.0 && number <= 2147483647.0 && number == i32(number)) return {word_of(i32(number)), mix(u32(i32(number)))};
  return {member, mix_wide(member)};
}

AVAC_INLINE Key key_of(Word member) { return AVAC_LIKELY(holds_int(member)) ? Key{member, mix(u32(member))} : key_of_other(member); }

// A value as a member would be, without a reference of its own.
AVAC_INLINE Word as_member(const Elem& value) { return is_set(value) ? word_of(pointer_in<Box>(value.word)->contents) : value.word; }

bool same_contents(Contents* a, Contents* b);

bool same_member(Word a, Word b) {
  if (holds_set(a) || holds_set(b)) return holds_set(a) && holds_set(b) && same_contents(pointer_in<Contents>(a), pointer_in<Contents>(b));
  return number_in(a) == number_in(b);
}

AVAC_INLINE u32 home_of(const Contents& contents, u32 hash) { return hash >> (32 - contents.slot_bits); }
AVAC_INLINE u32 after(const Contents& contents, u32 slot) { return (slot + 1) & ((1u << contents.slot_bits) - 1); }

// The slot that has the key, or else the free one where it would go.
AVAC_INLINE Slot& probe(const Contents& contents, Key key) {
  for (u32 index = home_of(contents, u32(key.hash));; index = after(contents, index)) {
    Slot& slot = contents.slots[index];
    if (!slot.number) return slot;
    if (slot.hash == u32(key.hash) && (holds_int(key.word) ? slot.is_int : same_member(contents.members[slot.number - 1], key.word))) return slot;
  }
}

AVAC_INLINE u32 find(const Contents* contents, Key key) {
  if (!contents) return absent;
  if (contents->slots) return probe(*contents, key).number - 1u;
  for (u32 index = contents->first; index < contents->end; ++index) {
    Word member = contents->members[index];
    if (member == key.word || (!holds_int(member) && member != gap && same_member(member, key.word))) return index;
  }
  return absent;
}

// A window has a word for each place in the array. That is far smaller than the index, so that
// looking for an int, the most common thing to do, mostly stays in the processor's cache.
AVAC_INLINE u32* window_word(const Contents& contents, Word key) {
  u32 word = (u32(key) - contents.window_start) / 32;
  return contents.window && holds_int(key) && word < contents.capacity ? contents.window + word : nullptr;
}

// A window starts at a multiple of 32.
AVAC_INLINE u32 window_bit(Word key) { return 1u << key % 32; }

void flip_window_bit(Contents& contents, Key key) {
  if (u32* word = window_word(contents, key.word)) *word ^= window_bit(key.word);
}

AVAC_INLINE bool contains(const Contents* contents, Key key) {
  const u32* word = contents ? window_word(*contents, key.word) : nullptr;
  return word ? *word & window_bit(key.word) : find(contents, key) != absent;
}

void open_window(Contents& contents) {
  i64 least = i64{1} << 32, most = -least, width = 32 * i64{contents.capacity};
  for (u32 index = contents.first; index < contents.end; ++index) {
    if (!holds_int(contents.members[index])) continue;
    i64 number = i32(contents.members[index]);
    least = number < least ? number : least;
    most = number > most ? number : most;
  }
  if (least > most || most - least > width) return;
  contents.window = static_cast<u32*>(allocate(sizeof(u32) * contents.capacity));
  contents.window_start = u32((least + most - width) / 2) / 32 * 32;
}

bool same_contents(Contents* a, Contents* b) {
  u32 size = a ? a->size : 0;
  if (size != (b ? b->size : 0)) return false;
  if (size == 0 || a == b || (a->twin && a->twin == b->twin)) return true;
  if (a->hash != b->hash) return false;
  for (u32 index = a->first; index < a->end; ++index) {
    if (a->members[index] != gap && find(b, key_of(a->members[index])) == absent) return false;
  }
  // Remembering this keeps sets that share their members from taking exponential time.
  static u64 twins;
  u64 newest = a->twin > b->twin ? a->twin : b->twin;
  a->twin = b->twin = newest ? newest : ++twins;
  return true;
}

void hold(Word member) {
  if (holds_set(member) && pointer_in<Contents>(member)) ++pointer_in<Contents>(member)->references;
}

void let_go(Contents* contents) {
  if (contents && --contents->references == 0) release(contents);
}

void free_index(Contents& contents) {
  if (!contents.slots) return;
  deallocate(contents.slots, sizeof(Slot) << contents.slot_bits);
  deallocate(contents.window, sizeof(u32) * contents.capacity);
  contents.slots = nullptr;
  contents.window = nullptr;
}

void index_member(Contents& contents, Key key, u32 index) {
  u32 slot = home_of(contents, u32(key.hash));
  while (contents.slots[slot].number) slot = after(contents, slot);
  contents.slots[slot] = {u32(key.hash), holds_int(key.word), index + 1};
  flip_window_bit(contents, key);
}

// Gives the contents new arrays, with room for as many members again. A visit keeps the gaps.
void rebuild(Contents& contents, const Contents& from) {
  bool keeps_gaps = contents.visits > 0;
  u32 capacity = min_capacity, end = 0;
  for (u32 needed = keeps_gaps ? from.end : from.size; capacity < needed + needed / 2 + 1; capacity *= 2) {
    if (capacity == max_capacity) out_of_memory();
  }
  Word* members = static_cast<Word*>(allocate_words(capacity));
  for (u32 index = keeps_gaps ? 0 : from.first; index < from.end; ++index) {
    if (keeps_gaps || from.members[index] != gap) members[end++] = from.members[index];
  }
  if (contents.members) deallocate_words(contents.members, contents.capacity);
  free_index(contents);
  contents.members = members;
  contents.capacity = capacity;
  contents.first = keeps_gaps ? contents.first : 0;
  contents.end = end;
  if (capacity <= max_scanned) return;
  contents.slot_bits = u32(__builtin_ctz(capacity)) + 1;
  contents.slots = static_cast<Slot*>(allocate(sizeof(Slot) << contents.slot_bits));
  if (capacity >= min_windowed) open_window(contents);
  for (u32 index = contents.first; index < end; ++index) {
    if (members[index] != gap) index_member(contents, key_of(members[index]), index);
  }
}

// Gives the box contents that nobody else has.
void unshare(Box& box) {
  Contents* shared = box.contents;
  Contents& own = *(box.contents = static_cast<Contents*>(allocate_words(contents_words)));
  memset(&own, 0, sizeof own);
  own.references = 1;
  if (!shared) return;
  own.size = shared->size;
  own.hash = shared->hash;
  rebuild(own, *shared);
  for (u32 index = 0; index < own.end; ++index) hold(own.members[index]);
  let_go(shared);
}

// Closes the hole at `slot`, so that the index needs no tombstones.
void free_slot(Contents& contents, Slot& slot) {
  u32 hole = u32(&slot - contents.slots), mask = (1u << contents.slot_bits) - 1;
  for (u32 index = after(contents, hole); contents.slots[index].number; index = after(contents, index)) {
    if (((index - home_of(contents, contents.slots[index].hash)) & mask) < ((index - hole) & mask)) continue;
    contents.slots[hole] = contents.slots[index];
    hole = index;
  }
  contents.slots[hole] = {};
}

__attribute__((noinline)) void append(Position at, Box& box, Word member, Key key) {
  if (!holds_int(member) && !holds_set(member) && number_in(member) != number_in(member)) fail(at, "nan cannot be a member of a set");
  blame(at);
  // First, so that a set which is added to itself is seen to be shared.
  hold(member);
  if (!box.contents || box.contents->references - box.contents->visits > 1) unshare(box);
  Contents& contents = *box.contents;
  if (contents.end == contents.capacity) rebuild(contents, contents);
  if (contents.slots) index_member(contents, key, contents.end);
  contents.members[contents.end++] = member;
  ++contents.size;
  contents.hash += key.hash;
  contents.twin = 0;
}

Box* new_box(Contents* contents) {
  Box fresh = {1, contents};
  return static_cast<Box*>(memcpy(allocate_words(sizeof fresh / 8), &fresh, sizeof fresh));
}

}  // namespace

void release(Contents* contents) {
  for (u32 index = contents->first; index < contents->end; ++index) {
    if (holds_set(contents->members[index])) let_go(pointer_in<Contents>(contents->members[index]));
  }
  if (contents->members) deallocate_words(contents->members, contents->capacity);
  free_index(*contents);
  deallocate_words(contents, contents_words);
}

void release(Box* box) {
  let_go(box->contents);
  deallocate_words(box, sizeof(Box) / 8);
}

Set empty_set() { return Set(new_box(nullptr)); }

Elem copy_of_member(Contents* contents) {
  hold(word_of(contents));
  return Elem(word_of(new_box(contents)));
}

bool operator==(const Set& a, const Set& b) { return same_contents(a.box->contents, b.box->contents); }
bool operator==(const Elem& a, const Elem& b) { return same_member(as_member(a), as_member(b)); }

bool is_member(Position, const Elem& value, const Set& set) { return contains(set.box->contents, key_of(as_member(value))); }

void add_member(Position at, const Elem& value, const Set& set) {
  Word member = as_member(value);
  Key key = key_of(member);
  if (!contains(set.box->contents, key)) append(at, *set.box, member, key);
}

void remove_member(Position at, const Elem& value, const Set& set) {
  Key key = key_of(as_member(value));
  u32 index = find(set.box->contents, key);
  if (index == absent) return;
  blame(at);
  if (set.box->contents->references > 1) {
    unshare(*set.box);
    index = find(set.box->contents, key);
  }
  Contents& contents = *set.box->contents;
  if (contents.slots) free_slot(contents, probe(contents, key));
  flip_window_bit(contents, key);
  Word member = contents.members[index];
  contents.members[index] = gap;
  while (contents.first < contents.end && contents.members[contents.first] == gap) ++contents.first;
  --contents.size;
  contents.hash -= key.hash;
  contents.twin = 0;
  if (holds_set(member)) let_go(pointer_in<Contents>(member));
  // A visit must take time in the members, not in the gaps.
  if (contents.capacity > max_scanned && contents.size < contents.capacity / 8) rebuild(contents, contents);
}

Elem oldest_member(Position at, const Set& set) {
  if (!has_members(set.box)) fail(at, "`exists` is undefined on an empty set");
  return hand_out(set.box->contents->members[set.box->contents->first]);
}

}  // namespace avac
