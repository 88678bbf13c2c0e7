#include <cstdio>
#include <cstdlib>
#include <vector>

typedef int Tag;

struct Term {
  Tag tag;
  std::vector<Term*> children;
  int refcnt;
};

extern const char* const names[];

// A new term takes over one reference to each child, and starts with one to itself.
Term* newTerm(Tag tag, std::vector<Term*> children) { return new Term{tag, children, 1}; }

void incref(Term* t) { t->refcnt++; }

void decref(Term* t) {
  if (--t->refcnt > 0) return;
  for (Term* child : t->children) decref(child);
  delete t;
}

// A pattern must ask this before it reads a child: one name may have any number of them.
bool matches(Term* t, Tag tag, std::size_t children) { return t->tag == tag && t->children.size() == children; }

void writeTerm(Term* t) {
  std::fputs(names[t->tag], stdout);
  for (std::size_t i = 0; i < t->children.size(); i++) {
    std::fputs(i == 0 ? "(" : ", ", stdout);
    writeTerm(t->children[i]);
  }
  if (!t->children.empty()) std::fputs(")", stdout);
}

void printTerm(Term* t) {
  writeTerm(t);
  std::fputs("\n", stdout);
}

bool eqTerms(Term* t1, Term* t2) {
  if (!matches(t1, t2->tag, t2->children.size())) return false;
  for (std::size_t i = 0; i < t1->children.size(); i++) {
    if (!eqTerms(t1->children[i], t2->children[i])) return false;
  }
  return true;
}

void require(bool holds, const char* message) {
  if (holds) return;
  std::puts(message);
  std::exit(1);
}
