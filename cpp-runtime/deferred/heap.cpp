// Blocks, their shelves, and the nodes that are too large for them.
#include "deferred/heap.h"

#include <stdlib.h>
#include <string.h>

#include "deferred/list.h"

namespace avac {

Run runs[max_pooled_words + 1];

namespace {

constexpr u32 never = ~0u;

Block* open_blocks[max_pooled_words + 1];
// The shelves. A block that is too full to be worth opening is on none.
Block* roomy_blocks[max_pooled_words + 1];
Block* empty_blocks;
// The blocks that have been opened since the last census, or have lost enough nodes in this one.
List<Block*> unfiled;

List<Term> chunks;
Term fresh_block;
List<Term> large_nodes;
bool are_large_nodes_sorted;

void sort(List<Term>& addresses) {
  qsort(addresses.items, addresses.length, sizeof(Term), [](const void* a, const void* b) {
    Term left = *static_cast<const Term*>(a), right = *static_cast<const Term*>(b);
    return (left > right) - (left < right);
  });
}

void shelve(Block& block, Block*& shelf) {
  block.next = shelf;
  block.link = &shelf;
  if (shelf) shelf->link = &block.next;
  shelf = &block;
}

void unshelve(Block& block) {
  if (!block.link) return;
  *block.link = block.next;
  if (block.next) block.next->link = block.link;
  block.link = nullptr;
}

// In a fuller block, the runs would be too short to pay for finding them.
u32 most_in_roomy(const Block& block) { return block.cells / 2; }

// So that the tests notice a node that a census has missed.
void spoil_free_cells(Block& block) {
  for (u32 index = 0; index < block.cells; ++index) {
    bool is_free = !(block.is_counted[index / 64] >> index % 64 & 1);
    if (is_free) memset(reinterpret_cast<void*>(block.cell(index)), 0xF8, block.cell_bytes);
  }
}

void refile(Block& block) {
  if (is_shrunk) spoil_free_cells(block);
  block.passed = 0;
  if (block.counted == 0) {
    shelve(block, empty_blocks);
  } else if (block.counted <= most_in_roomy(block)) {
    block.refile_at = 0;
    shelve(block, roomy_blocks[block.cell_bytes / 8]);
  } else {
    block.refile_at = most_in_roomy(block);
  }
}

Block& empty_block() {
  if (empty_blocks) return *empty_blocks;
  if (fresh_block % chunk_bytes == 0) {
    fresh_block = reinterpret_cast<Term>(take_chunk());
    chunks.push(fresh_block);
    for (Term* place = chunks.end() - 1; place > chunks.begin() && place[-1] > fresh_block; --place) {
      place[0] = place[-1];
      place[-1] = fresh_block;
    }
  }
  fresh_block += block_bytes;
  return Block::of(fresh_block - block_bytes);
}

// The first cell from `index` on that is counted, or that is not. Without one, the number of cells.
AVAC_INLINE u32 find(const Block& block, u32 index, bool is_counted) {
  for (; index < block.cells; index = (index | 63) + 1) {
    u64 bits = block.is_counted[index / 64];
    if (u64 found = (is_counted ? bits : ~bits) >> index % 64) return u32(least(block.cells, index + __builtin_ctzll(found)));
  }
  return block.cells;
}

Term large_node_at(Term word) {
  Term node = large_nodes.last_up_to(word);
  return node && word - node <= 8 * usize{size_of(tag_of(node))} ? node : no_cell;
}

}  // namespace

void refile_later(Block& block) {
  unshelve(block);
  block.refile_at = never;
  unfiled.push(&block);
}

Term next_run(usize words) {
  Block* block = open_blocks[words];
  if (!block) return no_cell;
  u32 first = find(*block, block->passed, false);
  block->passed = find(*block, first, true);
  runs[words] = {block->cell(first), block->cell(block->passed)};
  return first < block->cells ? runs[words].next : no_cell;
}

usize open_block(usize words) {
  Block& block = roomy_blocks[words] ? *roomy_blocks[words] : empty_block();
  refile_later(block);
  block.cell_bytes = u32(8 * words);
  block.cells = u32(block_bytes - sizeof(Block)) / block.cell_bytes;
  block.reciprocal = never / block.cell_bytes + 1;
  open_blocks[words] = &block;
  return (block.cells - block.counted) * block.cell_bytes;
}

Term add_large_cell(usize words) {
  Term cell = reinterpret_cast<Term>(allocate(8 * words));
  large_nodes.push(cell);
  are_large_nodes_sorted = false;
  return cell;
}

usize large_cell_count() { return large_nodes.length; }

void close_runs() {
  for (usize words = 0; words <= max_pooled_words; ++words) {
    if (Block* block = open_blocks[words]) block->passed = block->index_of(runs[words].next);
    open_blocks[words] = nullptr;
    runs[words] = {};
  }
  if (!are_large_nodes_sorted && large_nodes.length > 1) sort(large_nodes);
  are_large_nodes_sorted = true;
}

Term node_at(Term word) {
  Term chunk = word & -chunk_bytes;
  bool may_be_ours = chunks.length > 0 && chunk >= chunks.items[0] && chunk <= chunks.end()[-1];
  if (!may_be_ours || chunks.last_up_to(chunk) != chunk) return large_node_at(word);
  const Block& block = Block::of(word);
  if (word < block.cell(0)) return no_cell;
  // A stale word may point to a free cell, whose fields mean nothing any more.
  u32 index = block.index_of(word);
  bool is_in_use = index < block.passed || (block.is_counted[index / 64] >> index % 64 & 1);
  return is_in_use ? block.cell(index) : no_cell;
}

void free_uncounted() {
  // The first to be opened is the first to be opened again, so the same few stay in the cache.
  while (unfiled.length > 0) refile(*unfiled.pop());
  large_nodes.retain([](Term node) {
    if (header(node).count > 0) return true;
    deallocate(reinterpret_cast<void*>(node), 8 * (usize{size_of(tag_of(node))} + 1));
    return false;
  });
}

}  // namespace avac
