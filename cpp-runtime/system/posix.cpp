// The system's side of the runtime, for Linux and macOS.
//
// A stack is reserved without access, and opened a part at a time when the program faults on it.
// So recursion costs no check, counts towards the memory bound, and ends with a message.
#ifndef _WIN32

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "system/system.h"

namespace avac::os {

// Memory.

namespace {

usize number_in(const char* path) {
  FILE* file = fopen(path, "r");
  if (!file) return unlimited;
  u64 limit;
  bool is_limited = fscanf(file, "%llu", &limit) == 1;
  fclose(file);
  return is_limited ? limit : unlimited;
}

// The least limit of this process's control group, and of those around it.
usize control_group_limit() {
  FILE* groups = fopen("/proc/self/cgroup", "r");
  if (!groups) return unlimited;
  usize limit = unlimited;
  // Each line is NUMBER:CONTROLLERS:PATH.
  for (char line[4096], path[4200]; fgets(line, sizeof line, groups);) {
    line[strcspn(line, "\n")] = 0;
    const char* controllers = line + strcspn(line, ":");
    bool is_unified = !strncmp(controllers, "::/", 3);
    if (!is_unified && strncmp(controllers, ":memory:/", 9)) continue;
    char* group = strchr(line, '/');
    for (char* end = group + strlen(group); end; end = strrchr(group, '/')) {
      *end = 0;
      snprintf(path, sizeof path, "/sys/fs/cgroup%s%s/memory.%s", is_unified ? "" : "/memory", group, is_unified ? "max" : "limit_in_bytes");
      limit = least(limit, number_in(path));
    }
  }
  fclose(groups);
  return limit;
}

char* reserve(usize bytes, int access, int flags) {
  void* start = mmap(nullptr, bytes, access, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  return start == MAP_FAILED ? nullptr : static_cast<char*>(start);
}

}  // namespace

usize memory_size() {
  usize machine = usize(sysconf(_SC_PHYS_PAGES)) * usize(sysconf(_SC_PAGESIZE));
  return least(machine, control_group_limit());
}

usize address_space_limit() {
  rlimit limit;
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : unlimited;
}

char* map_chunk(usize bytes) {
  // Twice the size holds an aligned chunk.
  char* start = reserve(2 * bytes, PROT_READ | PROT_WRITE, 0);
  if (!start) return nullptr;
  usize lead = bytes - reinterpret_cast<usize>(start) % bytes;
  munmap(start, lead);
  if (lead < bytes) munmap(start + lead + bytes, bytes - lead);
  return start + lead;
}

void advise_dense([[maybe_unused]] void* block, [[maybe_unused]] usize bytes) {
#ifdef MADV_HUGEPAGE
  usize page = usize(sysconf(_SC_PAGESIZE));
  madvise(reinterpret_cast<void*>(reinterpret_cast<usize>(block) / page * page), bytes, MADV_HUGEPAGE);
#endif
}

// Streams.

namespace {

// After a failed read or write, waits if another try may succeed.
bool wait_to_retry(int descriptor, short readiness) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd wanted = {descriptor, readiness, 0};
  poll(&wanted, 1, -1);
  return true;
}

int write_all(int descriptor, const char* bytes, usize length) {
  for (usize done = 0; done < length;) {
    ssize_t written = ::write(descriptor, bytes + done, length - done);
    if (written < 0 && !wait_to_retry(descriptor, POLLOUT)) return errno;
    if (written > 0) done += written;
  }
  return 0;
}

}  // namespace

bool is_output_a_terminal() { return isatty(STDOUT_FILENO); }
bool is_reader_gone(int error) { return error == EPIPE; }

int write(Stream stream, const char* bytes, usize length) {
  return write_all(stream == Stream::output ? STDOUT_FILENO : STDERR_FILENO, bytes, length);
}

usize read_input(char* bytes, usize capacity) {
  ssize_t count;
  do count = ::read(STDIN_FILENO, bytes, capacity);
  while (count < 0 && wait_to_retry(STDIN_FILENO, POLLIN));
  return count < 0 ? 0 : usize(count);
}

bool rewind_input(usize bytes) { return !isatty(STDIN_FILENO) && lseek(STDIN_FILENO, -off_t(bytes), SEEK_CUR) >= 0; }

// The end.

namespace {

constexpr int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGXCPU};
volatile sig_atomic_t stop_signal;
void (*stop_handler)();

void handle(int number, void (*handler)(int)) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  sigaction(number, &action, nullptr);
}

void on_stop_signal(int number) {
  if (stop_signal) return;
  stop_signal = number;
  // A reader that does not read must not keep the program alive.
  handle(SIGALRM, [](int) { obey_stop_request(); });
  alarm(1);
  stop_handler();
}

// For a thread that does not print.
void block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (int number : stop_signals) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

void on_stop_request(void (*handler)()) {
  stop_handler = handler;
  for (int number : stop_signals) {
    struct sigaction inherited;
    if (sigaction(number, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) handle(number, on_stop_signal);
  }
  // Past `ulimit -f`, a write then fails with a message.
  handle(SIGXFSZ, SIG_IGN);
}

void consult(const char* variable, const Bytes* parts, usize count) {
  const char* program = getenv(variable);
  static int ends[2];
  if (!program || pipe(ends) != 0) return;
  // `fork` would copy the tables of a full heap, and `posix_spawn` blocks the signal that opens the stack.
  pid_t child = vfork();
  if (child == 0) {
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    dup2(ends[0], STDIN_FILENO);
    close(ends[1]);
    execl(program, program, "replay", static_cast<char*>(nullptr));
    _exit(1);
  }
  close(ends[0]);
  handle(SIGPIPE, SIG_IGN);
  for (usize index = 0; index < count; ++index) write_all(ends[1], parts[index].start, parts[index].length);
  close(ends[1]);
  while (child > 0 && waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void obey_stop_request() {
  handle(stop_signal, SIG_DFL);
  raise(stop_signal);
  // The first process of a container is not killed by its own signal.
  _exit(128 + stop_signal);
}

void end_process(int status) { _exit(status); }

// Threads.

namespace {

constexpr usize stack_step = 2 << 20;
constexpr usize thread_guard_bytes = 256 << 10;
// Small, since there may be thousands of threads.
constexpr usize thread_stack_step = 128 << 10;

// It grows down from `open` towards `floor`. Below that is a guard.
struct Stack {
  char* floor;
  char* open;
  usize step;
  usize guard;
};

Stack first_stack;
thread_local Stack own_stack;
void (*first_body)();

pthread_mutex_t census = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t all_ended = PTHREAD_COND_INITIALIZER;
usize running_threads;

struct Task {
  void (*body)(void*);
  void* argument;
};

// What a thread costs before it has done anything.
constexpr usize thread_overhead = 32 << 10;

bool open_down_to(Stack& stack, char* address) {
  usize bytes = ((stack.open - address) / stack.step + 1) * stack.step;
  if (bytes > usize(stack.open - stack.floor) || !try_charge(bytes)) return false;
  stack.open -= bytes;
  return mprotect(stack.open, bytes, PROT_READ | PROT_WRITE) == 0;
}

void on_fault(int number, siginfo_t* fault, void*) {
  char* address = static_cast<char*>(fault->si_addr);
  if (address >= own_stack.open || address < own_stack.floor - own_stack.guard) {
    signal(number, SIG_DFL);
    raise(number);
  } else if (!open_down_to(own_stack, address)) {
    out_of_stack();
  }
}

constexpr usize handler_stack_bytes = 1 << 17;

// Gives the stack that faults were handled on until now.
stack_t handle_faults_on(char* handler_stack) {
  stack_t alternate = {}, previous;
  alternate.ss_sp = handler_stack;
  alternate.ss_size = handler_stack_bytes;
  sigaltstack(&alternate, &previous);
  return previous;
}

void* run_first_thread(void*) {
  static char handler_stack[handler_stack_bytes];
  own_stack = first_stack;
  handle_faults_on(handler_stack);
  struct sigaction action = {};
  action.sa_sigaction = on_fault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGSEGV, &action, nullptr);
  sigaction(SIGBUS, &action, nullptr);
  first_body();
  return nullptr;
}

char* floor_of_own_stack() {
#ifdef __APPLE__
  char* lowest = static_cast<char*>(pthread_get_stackaddr_np(pthread_self())) - pthread_get_stacksize_np(pthread_self());
#else
  pthread_attr_t settings;
  void* lowest;
  usize bytes;
  if (pthread_getattr_np(pthread_self(), &settings) != 0 || pthread_attr_getstack(&settings, &lowest, &bytes) != 0) out_of_memory();
  pthread_attr_destroy(&settings);
#endif
  usize page = usize(sysconf(_SC_PAGESIZE));
  return reinterpret_cast<char*>((reinterpret_cast<usize>(lowest) + page - 1) / page * page);
}

void with_guarded_stack(void (*body)(void*), void* argument) {
  char handler_stack[handler_stack_bytes];
  stack_t previous = handle_faults_on(handler_stack);
  block_stop_signals();
  // What lies within one step of here stays open, and is part of a thread's fixed cost.
  char* floor = floor_of_own_stack();
  usize unused = usize(static_cast<char*>(__builtin_frame_address(0)) - floor) - handler_stack_bytes;
  usize closed = (unused - thread_stack_step / 4) / thread_stack_step * thread_stack_step;
  own_stack = {floor, floor + closed, thread_stack_step, thread_guard_bytes};
  if (mprotect(floor, closed, PROT_NONE) != 0) out_of_memory();
  body(argument);
  // The library keeps the stack for another thread, and gives its pages back.
  mprotect(floor, closed, PROT_READ | PROT_WRITE);
  refund(usize(floor + closed - own_stack.open));
  sigaltstack(&previous, nullptr);
}

// For a library function that blocks signals, and so cannot fault on the stack.
void open_stack_ahead() {
  constexpr usize ahead = 16 << 10;
  char* address = static_cast<char*>(__builtin_frame_address(0)) - ahead;
  if (address < own_stack.open && !open_down_to(own_stack, address)) out_of_stack();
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

int run_on_stack(usize wanted, void (*body)()) {
  usize bytes = (wanted / stack_step + 1) * stack_step;
  char* reserved = reserve(bytes + 2 * stack_step, PROT_NONE, MAP_NORESERVE);
  if (!reserved) out_of_memory();
  char* floor = reinterpret_cast<char*>((reinterpret_cast<usize>(reserved) / stack_step + 2) * stack_step);
  first_stack = {floor, floor + bytes, stack_step, stack_step};
  first_body = body;
  // Shallow programs stay small, and deep ones fault 512 times less often.
  advise_dense(floor, bytes - stack_step);
  pthread_attr_t settings;
  if (!open_down_to(first_stack, first_stack.open - 1) || pthread_attr_init(&settings) != 0 ||
      pthread_attr_setstack(&settings, floor, bytes) != 0) {
    out_of_memory();
  }
  pthread_t thread;
  if (int error = pthread_create(&thread, &settings, run_first_thread, nullptr)) return error;
  block_stop_signals();
  for (;;) pause();
}

int start_thread(usize stack_bytes, void (*body)(void*), void* argument) {
  Task* task = static_cast<Task*>(allocate(thread_overhead));
  *task = {body, argument};
  pthread_mutex_lock(&census);
  ++running_threads;
  pthread_mutex_unlock(&census);
  pthread_attr_t settings;
  pthread_attr_init(&settings);
  pthread_attr_setdetachstate(&settings, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&settings, stack_bytes);
  pthread_attr_setguardsize(&settings, thread_guard_bytes);
  open_stack_ahead();
  pthread_t thread;
  int error = pthread_create(&thread, &settings, run_task, task);
  pthread_attr_destroy(&settings);
  return error;
}

void wait_for_threads() {
  pthread_mutex_lock(&census);
  while (running_threads > 0) pthread_cond_wait(&all_ended, &census);
  pthread_mutex_unlock(&census);
}

void yield_processor() { sched_yield(); }

void be_the_only_thread() {
  static pthread_mutex_t floor = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&floor);
}

}  // namespace avac::os

#endif
