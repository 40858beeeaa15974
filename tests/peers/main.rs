//! The real binary beside other programs, and the tests that need root or something of the system.

#[cfg(target_os = "linux")]
mod access;
#[cfg(target_os = "linux")]
mod cold;
mod compressors;
#[cfg(feature = "serve")]
mod first_process;
mod harness;
mod logrotate;
mod packers;
#[cfg(target_os = "linux")]
mod power_cut;
mod ripgrep;
mod sequences;
#[cfg(feature = "serve")]
#[allow(dead_code, reason = "the other tests of the binary use the rest")]
#[path = "../cli/serve/server.rs"]
mod server;
mod shards;
#[allow(dead_code, reason = "the other tests of the binary use the rest")]
#[path = "../cli/support.rs"]
mod support;
mod trees;
#[cfg(target_os = "linux")]
mod unopened;
mod unpack;
mod zip;

fn main() {
    let mut tests = Vec::new();
    #[cfg(feature = "serve")]
    tests.extend(first_process::tests());
    #[cfg(target_os = "linux")]
    tests.extend(
        access::tests().into_iter().chain(cold::tests()).chain(power_cut::tests()).chain(unopened::tests()),
    );
    tests.extend(ripgrep::tests());
    tests.extend(sequences::tests());
    tests.extend(trees::tests());
    tests.extend(unpack::tests());
    tests.extend(compressors::tests());
    tests.extend(logrotate::tests());
    tests.extend(packers::tests());
    tests.extend(zip::tests());
    tests.extend(shards::tests());
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), tests).exit();
}
