#include <cstdio>
#include <unordered_set>

static std::unordered_set<int> seen, queue;

static void visit(int state) {
  state %= 1000003;
  if (seen.insert(state).second) queue.insert(state);
}

int main() {
  int count = 0;
  for (visit(1); !queue.empty(); count++) {
    int state = *queue.begin();
    queue.erase(queue.begin());
    visit(state * 3 + 1);
    visit(state * 7 + 5);
  }
  std::printf("%d\n", count);
}
