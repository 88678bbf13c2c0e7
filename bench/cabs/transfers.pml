/* Each d_step is one shared read or write, and a dead local is zeroed. */
short from, to;

proctype clerk(byte amount) {
    byte round;
    short seen;
end:
    do
    :: d_step { round < 2; seen = from };
       d_step { from = seen - amount; seen = 0 };
       d_step { seen = to };
       d_step { to = seen + amount; seen = 0; round++ }
    od
}

init { atomic { run clerk(1); run clerk(2); run clerk(5) } }
