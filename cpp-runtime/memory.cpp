// The heap, and the bound that stops a runaway program before the kernel does.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core.h"

namespace avac {

FreeCell* free_cells[max_pooled_words + 1];

namespace {

constexpr usize default_bound = usize{8} << 30;
// A reference takes eight bytes, so within this bound no 32-bit count can overflow.
constexpr usize max_bound = usize{31} << 30;
constexpr usize chunk_bytes = 2 << 20;
constexpr usize refill_bytes = 16 << 10;
// What malloc itself needs for a block.
constexpr usize block_overhead = 16;

usize bound_bytes;
usize charged_bytes;
usize live_blocks;
char* chunk_next;
char* chunk_end;

void lower_to(usize& bytes, usize limit) {
  if (limit < bytes) bytes = limit;
}

void lower_to_control_group(usize& bytes, const char* path) {
  FILE* file = fopen(path, "r");
  if (!file) return;
  u64 limit;
  if (fscanf(file, "%llu", &limit) == 1) lower_to(bytes, limit / 2);
  fclose(file);
}

usize parse_size(const char* text) {
  char* unit;
  u64 number = strtoull(text, &unit, 10);
  const char* units = "KMG";
  const char* found = *unit ? strchr(units, *unit & ~0x20) : nullptr;
  bool is_unit = !*unit || (found && (!unit[1] || !strcasecmp(unit + 1, "B") || !strcasecmp(unit + 1, "iB")));
  if (*text < '0' || *text > '9' || !is_unit) {
    report("error: AVAC_MAX_MEMORY: `%s` is not a size such as 256M or 2G\n", text);
    _exit(2);
  }
  int shift = found ? 10 * int(found - units + 1) : 0;
  return number > max_bound >> shift ? max_bound : number << shift;
}

void charge(usize bytes) {
  if (!try_charge(bytes)) out_of_memory();
}

void take_chunk() {
  charge(chunk_bytes);
  // Twice the size holds an aligned chunk, which one huge page can back.
  void* mapped = mmap(nullptr, 2 * chunk_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) out_of_memory();
  char* start = static_cast<char*>(mapped);
  usize lead = chunk_bytes - reinterpret_cast<usize>(start) % chunk_bytes;
  munmap(start, lead);
  if (lead < chunk_bytes) munmap(start + lead + chunk_bytes, chunk_bytes - lead);
#ifdef MADV_HUGEPAGE
  // The first chunk is paged in as it is used, so that small programs stay small.
  if (chunk_end) madvise(start + lead, chunk_bytes, MADV_HUGEPAGE);
#endif
  chunk_next = start + lead;
  chunk_end = chunk_next + chunk_bytes;
}

}  // namespace

void set_memory_bound() {
  const char* wanted = getenv("AVAC_MAX_MEMORY");
  if (wanted && *wanted) {
    bound_bytes = parse_size(wanted);
    return;
  }
  bound_bytes = default_bound;
  lower_to(bound_bytes, usize(sysconf(_SC_PHYS_PAGES)) * usize(sysconf(_SC_PAGESIZE)) / 2);
  lower_to_control_group(bound_bytes, "/sys/fs/cgroup/memory.max");
  lower_to_control_group(bound_bytes, "/sys/fs/cgroup/memory/memory.limit_in_bytes");
}

usize memory_bound() { return bound_bytes; }

bool try_charge(usize bytes) {
  return bytes <= bound_bytes && __atomic_add_fetch(&charged_bytes, bytes, __ATOMIC_RELAXED) <= bound_bytes;
}

void refund(usize bytes) { __atomic_sub_fetch(&charged_bytes, bytes, __ATOMIC_RELAXED); }

void out_of_memory() {
  fail(nullptr, "out of memory (the bound is %zu MiB, or less under ulimit; AVAC_MAX_MEMORY sets it)", bound_bytes >> 20);
}

void* allocate(usize bytes) {
  charge(bytes + block_overhead);
  void* block = calloc(bytes ? bytes : 1, 1);
  if (!block) out_of_memory();
#ifdef MADV_HUGEPAGE
  // Large tables are read all over, and with small pages each read would also miss the TLB.
  constexpr usize page = 4096;
  if (bytes >= 2 * chunk_bytes) madvise(reinterpret_cast<void*>(reinterpret_cast<usize>(block) / page * page), bytes, MADV_HUGEPAGE);
#endif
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
  report("avac: %zu blocks leaked\n", live_blocks);
  abort();
}

FreeCell* refill_cells(usize words) {
  if (chunk_next == chunk_end) take_chunk();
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
