//! Reference parameters that are the only way to their variable, or miss that by one detail.

use fastrand::Rng;

use crate::support::{Folder, Run, avac_for_seed, expand, seeds};

/// `mix` reads each way again after it has written another, so a wrong promise to the C++ compiler shows.
const TEMPLATE: &str = "{
    int own; int other; int named; int[2] row; ^int cell;
    proc bump() { @ named = named + 1 };
    proc mix(int & a, int & b) {
      int i
      &&
      while 3 != i {
        @ a = a + 1; @ b = b * 2 + a; <@ i = i|@ named = named + a|call bump()|@ cell^ = cell^ + a>; @ a = a + b; @ i = i + 1
      };
      write a; write \" \"; write b; nl
    };
    proc relay(int & x, int & y) { int mine && call mix(<x|y|mine|named>, <y|mine|x|named>); write mine };
    proc outer(int & kept, int & free) {
      int shared;
      proc inner(int & c) { @ c = c + 1; <@ shared = shared + c|@ kept = kept + c|call mix(c, kept)>; write c }
      &&
      call inner(<free|shared|kept|named>); write shared
    }
    &&
    new cell;
    #;
    write own; write other; write named; write row[0]; write cell^
}";
const PLACE: &str = "<own|other|other|named|row[0]|row[own % 1]|cell^>";

#[test]
fn near_misses_agree_on_both_back_ends() {
    for seed in seeds(12) {
        let call = format!("call <mix|relay|outer>({PLACE}, {PLACE})");
        let calls = vec![call; 1 + seed as usize % 2].join("; ");
        let program = expand(&mut Rng::with_seed(seed), &TEMPLATE.replace('#', &calls));
        let folder = Folder::with("p.tiny", &program);
        let expected = folder.run(&["run", "--backend", "pcode", "p.tiny"]).exits(0).stdout.clone();
        // Inlining would show the C++ compiler the truth.
        let mut native = avac_for_seed(&folder, seed, &["run", "p.tiny"]);
        assert_eq!(native.env("CXXFLAGS", "-fno-inline").ran().exits(0).stdout, expected, "{program}");
    }
}

#[test]
fn only_a_parameter_without_an_alias_is_restricted() {
    let program = "{ int x; int y; int z;
                     proc f(int & a, int & b, int & c, int & d) { @ a = b + c + d + z }
                     && call f(x, y, y, z) }";
    Folder::with("p.tiny", program)
        .run(&["emit", "p.tiny"])
        .prints("(void* __restrict a, void* b, void* c, void* d)");
}
