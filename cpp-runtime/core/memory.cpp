// The heap, and the bound that stops a runaway program before the kernel does.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "system/system.h"

namespace avac {

FreeCell* free_cells[max_pooled_words + 1];

namespace {

constexpr usize default_bound = usize{8} << 30;
// A reference takes eight bytes, so within this bound no 32-bit count can overflow.
constexpr usize max_bound = usize{31} << 30;
constexpr usize refill_bytes = 16 << 10;
// What malloc itself needs for a block.
constexpr usize block_overhead = 16;

usize bound_bytes;
usize charged_bytes;
usize live_blocks;
char* chunk_next;
char* chunk_end;
bool has_chunk;

// Nothing, `B` or `iB`, in either case.
bool is_suffix(const char* text) {
  const char* last = (*text | 0x20) == 'i' ? text + 1 : text;
  return !*text || ((*last | 0x20) == 'b' && !last[1]);
}

usize parse_size(const char* text) {
  char* unit;
  u64 number = strtoull(text, &unit, 10);
  const char* units = "KMG";
  const char* found = *unit ? strchr(units, *unit & ~0x20) : nullptr;
  bool is_unit = !*unit || (found && is_suffix(unit + 1));
  if (*text < '0' || *text > '9' || !is_unit) {
    report("error: AVAC_MAX_MEMORY: `%s` is not a size such as 256M or 2G\n", text);
    os::end_process(2);
  }
  int shift = found ? 10 * int(found - units + 1) : 0;
  return number > max_bound >> shift ? max_bound : number << shift;
}

void charge(usize bytes) {
  if (!try_charge(bytes)) out_of_memory();
}

}  // namespace

void set_memory_bound() {
  const char* wanted = getenv("AVAC_MAX_MEMORY");
  bound_bytes = wanted && *wanted ? parse_size(wanted) : least(default_bound, os::memory_size() / 2);
}

usize memory_bound() { return bound_bytes; }

bool try_charge(usize bytes) {
  return bytes <= bound_bytes && __atomic_add_fetch(&charged_bytes, bytes, __ATOMIC_RELAXED) <= bound_bytes;
}

void refund(usize bytes) { __atomic_sub_fetch(&charged_bytes, bytes, __ATOMIC_RELAXED); }

void out_of_memory() {
  char message[128];
  snprintf(message, sizeof message, "out of memory (the bound is %llu MiB, or less under ulimit; AVAC_MAX_MEMORY sets it)", u64{bound_bytes} >> 20);
  fail_for_lack(message);
}

void* allocate(usize bytes) {
  charge(bytes + block_overhead);
  void* block = calloc(bytes ? bytes : 1, 1);
  if (!block) out_of_memory();
  // Large tables are read all over, and with small pages each read would also miss the TLB.
  if (bytes >= 2 * chunk_bytes) os::advise_dense(block, bytes);
  if (!is_pooled(0)) __atomic_add_fetch(&live_blocks, 1, __ATOMIC_RELAXED);
  return block;
}

void deallocate(void* block, usize bytes) {
  if (!block) return;
  refund(bytes + block_overhead);
  free(block);
  if (!is_pooled(0)) __atomic_sub_fetch(&live_blocks, 1, __ATOMIC_RELAXED);
}

// Counting is exact, where a scan for pointers would miss a leak that a stale word points to.
void expect_no_leak() {
  if (live_blocks == 0) return;
  flush_output();
  report("avac: %llu blocks leaked\n", u64{live_blocks});
  abort();
}

char* take_chunk() {
  charge(chunk_bytes);
  char* chunk = os::map_chunk(chunk_bytes);
  if (!chunk) out_of_memory();
  // The first chunk is paged in as it is used, so that small programs stay small.
  if (has_chunk) os::advise_dense(chunk, chunk_bytes);
  has_chunk = true;
  return chunk;
}

FreeCell* refill_cells(usize words) {
  if (chunk_next == chunk_end) {
    chunk_next = take_chunk();
    chunk_end = chunk_next + chunk_bytes;
  }
  char* first = chunk_next;
  chunk_next += refill_bytes;
  // In order of address, so that a list which is built in one go is also read in one sweep.
  usize stride = 8 * words;
  char* last = first + (refill_bytes / stride - 1) * stride;
  for (char* cell = first; cell < last; cell += stride) {
    reinterpret_cast<FreeCell*>(cell)->next = reinterpret_cast<FreeCell*>(cell + stride);
  }
  return reinterpret_cast<FreeCell*>(first);
}

}  // namespace avac
