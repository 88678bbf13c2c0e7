// Where nodes live when counting is deferred. None ever moves.
//
// A block holds cells of one size, and knows which of them are counted. All the others are free once a
// census is over, with no work for each: they are handed out again, in runs.
#pragma once

#include "term/term.h"

namespace avac {

constexpr usize block_bytes = threshold(16 << 10, 256);

struct Block {
  u32 cell_bytes;
  u32 cells;
  // Multiplying by this divides by `cell_bytes`.
  u32 reciprocal;
  u32 counted;
  // The cells before this one have been handed out since the last census, unless they are counted.
  u32 passed;
  // When `counted` falls to this, the block belongs on another shelf.
  u32 refile_at;
  // The pointer to this block in its shelf, if it is on one.
  Block** link;
  Block* next;
  u64 is_counted[block_bytes / 16 / 64 + 1];

  static Block& of(Term address) { return *reinterpret_cast<Block*>(address & -block_bytes); }
  Term cell(u32 index) const { return reinterpret_cast<Term>(this + 1) + index * cell_bytes; }
  u32 index_of(Term address) const { return u32((address - cell(0)) * reciprocal >> 32); }
};

void refile_later(Block& block);

AVAC_INLINE void note_counted(Term node, usize words) {
  if (!is_pooled(words)) return;
  Block& block = Block::of(node);
  u32 index = block.index_of(node);
  block.is_counted[index / 64] |= u64{1} << index % 64;
  ++block.counted;
}

AVAC_INLINE void note_dead(Term node, usize words) {
  if (!is_pooled(words)) return;
  Block& block = Block::of(node);
  u32 index = block.index_of(node);
  block.is_counted[index / 64] &= ~(u64{1} << index % 64);
  if (--block.counted == block.refile_at) refile_later(block);
}

// Makes the next free cells of the open block the run of that size, and gives the first, if there is one.
Term next_run(usize words);
// Opens a block with free cells, and gives their bytes.
usize open_block(usize words);
// For a node that is too large for a block.
Term add_large_cell(usize words);
usize large_cell_count();

// A census starts with the first of these, and ends with the last.
void close_runs();
// The node that any word points into, or `no_cell`.
Term node_at(Term word);
void free_uncounted();

}  // namespace avac
