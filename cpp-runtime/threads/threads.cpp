// CABS's threads, which are the operating system's, and its output.
#include "threads/threads.h"

#include <string.h>

#include "system/system.h"

namespace avac {

void overflowed(Position at) { fail(at, "integer overflow"); }

Cells new_cells(Position at, i64 length) {
  blame(at);
  if (u64(length) > memory_bound() / 8) out_of_memory();
  i64* block = static_cast<i64*>(allocate(8 * (Cells::header + length)));
  block[0] = 1;
  block[1] = length;
  return Cells(block);
}

void write_cell(i64 value, bool is_bool) { is_bool ? write(value != 0) : write_integer(value); }

void write_cells(const Cells& cells, bool is_bool) {
  for (i64 index = 0; index < cells.block[1]; ++index) {
    write_text(index ? ", " : "[");
    write_cell(cells.block[Cells::header + index], is_bool);
  }
  write_byte(']');
}

void start_thread(Position at, void (*body)(void*), void* argument) {
  blame(at);
  usize stack_bytes = os::address_space_limit() == os::unlimited ? 64 << 20 : 1 << 20;
  if (int error = os::start_thread(stack_bytes, body, argument)) fail(at, "cannot start a thread: %s", strerror(error));
}

void wait_for_threads() { os::wait_for_threads(); }
void yield_processor() { os::yield_processor(); }

}  // namespace avac
