// Partial application, over-application, and structures that gain fields.
#include "term/apply.h"

#include <stdlib.h>
#include <string.h>

namespace avac {

namespace {

u32 find_extended(u32 id) {
  if (shapes[id].missing > 0) return id + 1;
  Shape wanted = {shapes[id].name, shapes[id].name_length, shapes[id].arity + 1, shapes[id].arity + 1, 0, nullptr, nullptr, 0};
  for (u32 other = 0; other < shape_count; ++other) {
    const Shape& shape = shapes[other];
    if (shape.arity == wanted.arity && shape.name_length == wanted.name_length && !memcmp(shape.name, wanted.name, shape.name_length)) return other;
  }
  // The program never names a structure with this many fields.
  shapes = static_cast<Shape*>(realloc(shapes, (shape_count + 1) * sizeof(Shape)));
  if (!shapes) out_of_memory();
  shapes[shape_count] = wanted;
  return u32(shape_count++);
}

Owned extend(Borrowed head, u32 count, const Owned* arguments) {
  u32 id = shape_of(head);
  u32 held = shapes[id].arity;
  for (u32 step = 0; step < count; ++step) {
    u32 next = shapes[id].extended ? shapes[id].extended : find_extended(id);
    shapes[id].extended = next;
    id = next;
  }
  Term node = make(tag(id, held + count));
  for (u32 index = 0; index < held; ++index) dup(field(node, index) = field(head, index));
  for (u32 index = 0; index < count; ++index) field(node, held + index) = arguments[index];
  return node;
}

}  // namespace

Owned bounce_closure(u32 routine, Term closure, bool owns_closure, Owned a, Owned b, Owned c) {
  const Shape& shape = shapes[shape_of(closure)];
  const Term given[] = {a, b, c};
  for (u32 index = 0; index < shape.arity; ++index) dup(bounced_arguments[index] = field(closure, index));
  memcpy(bounced_arguments + shape.arity, given, shape.missing * sizeof(Term));
  if (owns_closure) drop(closure);
  return bounce(routine);
}

Owned apply_unevenly(Site site, Borrowed head, u32 count, Owned a, Owned b, Owned c) {
  if (shape_of(head) == 0) fail_on(u32(site >> 1), "cannot apply ", head, ", which is not a function");
  const Term arguments[] = {a, b, c, 0};
  u32 missing = shapes[shape_of(head)].missing;
  if (missing == 0 || missing > count) return extend(head, count, arguments);
  Term next = finish(shapes[shape_of(head)].borrowing(head, a, b, c));
  Term result = apply_some(site, next, count - missing, arguments[missing], arguments[missing + 1], 0);
  drop(next);
  return result;
}

}  // namespace avac
