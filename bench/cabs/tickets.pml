/* Each d_step is one shared read or write, and a dead local is zeroed. */
byte next;

active [4] proctype draw() {
    byte round, seen;
end:
    do
    :: d_step { round < 3; seen = next };
       d_step { next = seen + 1; seen = 0; round++ }
    od
}
