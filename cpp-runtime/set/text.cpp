// SetC's input, output and errors.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "set/set.h"

namespace avac {

namespace {

void write_member(Word member) {
  if (holds_int(member)) return write(i32(member));
  if (!holds_set(member)) return write(number_in(member));
  const Contents* contents = pointer_in<Contents>(member);
  write_byte('{');
  for (u32 index = contents ? contents->first : 0; contents && index < contents->end; ++index) {
    if (contents->members[index] == gap) continue;
    if (index > contents->first) write_text(", ");
    write_member(contents->members[index]);
  }
  write_byte('}');
}

}  // namespace

void undefined_on_a_set(Position at) { fail(at, "this operation is undefined on a set: it needs a number"); }

void undefined_on_a_number(Position at, Word number) {
  fail(at, "this operation is undefined on the number %.10g: it needs a set", number_in(number));
}

void too_large_for_int(Position at, double number) { fail(at, "%g does not fit in an int", number); }

void write(double number) {
  char text[32];
  snprintf(text, sizeof text, "%g", number);
  // A NaN's sign depends on the processor.
  write_text(number == number ? text : "nan");
}

void write(const Set& set) { write_member(word_of(set.box->contents)); }
void write(const Elem& value) { write_member(is_set(value) ? word_of(pointer_in<Box>(value.word)->contents) : value.word); }

Elem read_number(Position at) {
  Text token = read_token(at);
  i32 whole;
  if (parse_integer(token, whole)) return to_elem(whole);
  char* end;
  double number = strtod(token.bytes, &end);
  if (strspn(token.bytes, "0123456789+-.") != token.length || *end || !strchr(token.bytes, '.')) bad_token(at, "an int of 32 bits or a float", token);
  return to_elem(number);
}

}  // namespace avac
