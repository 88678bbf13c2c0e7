// CABS's threads, which are the operating system's, and its output.
#include "threads.h"

#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <sys/resource.h>

namespace avac {

namespace {

// What a thread costs before it has done anything.
constexpr usize thread_overhead = 32 << 10;

pthread_mutex_t census = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t all_ended = PTHREAD_COND_INITIALIZER;
usize running_threads;

struct Task {
  void (*body)(void*);
  void* argument;
};

usize thread_stack_bytes() {
  rlimit address_space;
  bool is_limited = getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY;
  return is_limited ? 1 << 20 : 64 << 20;
}

void* run_task(void* given) {
  Task task = *static_cast<Task*>(given);
  with_guarded_stack(task.body, task.argument);
  deallocate(given, thread_overhead);
  pthread_mutex_lock(&census);
  if (--running_threads == 0) pthread_cond_signal(&all_ended);
  pthread_mutex_unlock(&census);
  return nullptr;
}

}  // namespace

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
  Task* task = static_cast<Task*>(allocate(thread_overhead));
  *task = {body, argument};
  pthread_mutex_lock(&census);
  ++running_threads;
  pthread_mutex_unlock(&census);
  pthread_attr_t settings;
  pthread_attr_init(&settings);
  pthread_attr_setdetachstate(&settings, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&settings, thread_stack_bytes());
  pthread_attr_setguardsize(&settings, thread_guard_bytes);
  pthread_t thread;
  open_stack_ahead();
  if (int error = pthread_create(&thread, &settings, run_task, task)) fail(at, "cannot start a thread: %s", strerror(error));
  pthread_attr_destroy(&settings);
}

void wait_for_threads() {
  pthread_mutex_lock(&census);
  while (running_threads > 0) pthread_cond_wait(&all_ended, &census);
  pthread_mutex_unlock(&census);
}

void yield_processor() { sched_yield(); }

}  // namespace avac
