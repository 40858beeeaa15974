//! The real binary beside other programs, and the tests that need root.

#[allow(dead_code, reason = "not every kind of need may be in use")]
mod harness;
mod sequences;
#[allow(dead_code, reason = "the other tests of the binary use the rest")]
#[path = "../cli/support.rs"]
mod support;

fn main() {
    let mut tests = Vec::new();
    tests.extend(sequences::tests());
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), tests).exit();
}
