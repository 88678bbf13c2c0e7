// Terms as text: for `print`, and in the report of a failure.
#include <stdio.h>
#include <string.h>

#include "term/digits.h"

namespace avac {

namespace {

struct StandardOutput {
  static bool is_full() { return false; }
  static void put(char byte) { write_byte(byte); }

  static void put(const Shape& shape) {
    // Names are short, and the table that holds them goes on after the last one.
    constexpr usize block = 16;
    if (shape.name_length > block || output_capacity - output_length < block) return write_bytes(shape.name, shape.name_length);
    memcpy(output_buffer + output_length, shape.name, block);
    extend_output_to(output_length + shape.name_length);
  }

  // Writes `count` copies of what `once` writes, by doubling them in the buffer.
  template <class Once>
  static void repeat(u64 count, usize length, Once once) {
    while (count > 0) {
      usize start = output_length;
      u64 fitting = (output_capacity - start) / length;
      once();
      u64 copies = fitting < count ? fitting : count;
      if (copies < 8 || output_length != start + length) {
        --count;
        continue;
      }
      for (usize filled = length, total = copies * length; filled < total; filled *= 2) {
        memcpy(output_buffer + start + filled, output_buffer + start, filled < total - filled ? filled : total - filled);
      }
      extend_output_to(start + copies * length);
      count -= copies;
    }
  }
};

// The start of a term, for a message.
struct Excerpt {
  static constexpr usize capacity = 200;
  char text[capacity + 4] = {};
  usize length = 0;

  bool is_full() const { return length > capacity; }

  void put(char byte) {
    if (length < capacity) text[length] = byte;
    if (length++ == capacity) strcpy(text + capacity, "...");
  }

  void put(const Shape& shape) {
    for (usize index = 0; index < shape.name_length && !is_full(); ++index) put(shape.name[index]);
  }

  template <class Once>
  void repeat(u64 count, usize, Once once) {
    while (count-- > 0 && !is_full()) once();
  }
};

template <class Sink>
void write_scalar(Sink& sink, Term term) {
  char text[32];
  u32 letter = u32(term >> 3);
  if (term & 1) {
    snprintf(text, sizeof text, "%lld", i64(term) >> 1);
  } else {
    snprintf(text, sizeof text, letter >= ' ' && letter <= '~' ? "'%c'" : "character U+%04X", letter);
  }
  for (const char* next = text; *next; ++next) sink.put(*next);
}

template <class Sink>
void write_term(Sink& sink, Borrowed term) {
  u64 open = 0;
  // The last field is a loop, so lists need no stack.
  while (is_node(term) && shapes[shape_of_node(term)].missing == 0 && !sink.is_full()) {
    const Shape& shape = shapes[shape_of_node(term)];
    sink.put(shape);
    sink.put('(');
    for (u32 index = 0; index + 1 < shape.arity; ++index) {
      write_term(sink, field(term, index));
      sink.put(',');
      sink.put(' ');
    }
    term = field(term, shape.arity - 1);
    ++open;
  }
  if (is_numeral(term)) {
    const Shape& successor = shapes[family_of(term).successor];
    sink.repeat(value_of(term), successor.name_length + 1, [&] { sink.put(successor), sink.put('('); });
    sink.put(shapes[family_of(term).zero]);
    open += value_of(term);
  } else if (is_digit_string(term)) {
    for (; term != Alphabet::empty; term = alphabet.rest(term), ++open) {
      sink.put(shapes[shape_of_word(term)]);
      sink.put('(');
    }
    sink.put(shapes[end_shape]);
  } else if (shape_of(term) != 0) {
    sink.put(shapes[shape_of(term)]);
  } else {
    write_scalar(sink, term);
  }
  sink.repeat(open, 1, [&] { sink.put(')'); });
}

const char* after(const char* part) { return part + strlen(part) + 1; }

}  // namespace

void print_line(Borrowed term) {
  StandardOutput sink;
  write_term(sink, term);
  end_line();
}

const char* position_of(u32 site) {
  const char* part = running->site_table;
  for (usize skipped = 0; skipped < 4 * usize{site}; ++skipped) part = after(part);
  return part;
}

void fail_on(u32 site, const char* before, Borrowed value, const char* after) {
  Excerpt excerpt;
  write_term(excerpt, value);
  fail(position_of(site), "%s%s%s", before, excerpt.text, after);
}

void fail_with_values(u32 site, const Borrowed* values) {
  constexpr int check_failed = 1;
  const char* position = position_of(site);
  const char* verdict = after(position);
  const char* message = after(verdict);
  if (!*verdict && !*after(message)) fail(position, "%s", message);
  if (!*verdict) fail_on(site, message, values[0], "");
  write_text(verdict);
  end_line();
  flush_output();
  report("%s: %s\n", position, message);
  for (const char* label = after(message); *label; label = strchr(label, '\n') + 1) {
    Excerpt excerpt;
    write_term(excerpt, *values++);
    report("  %.*s = %s\n", int(strcspn(label, "\n")), label, excerpt.text);
  }
  explain_failure(Cause::program, position);
  exit_with(check_failed);
}

}  // namespace avac
