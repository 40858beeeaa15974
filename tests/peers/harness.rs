//! Tests that say what they need, and are reported as skipped where it is missing.

use std::process::{Command, Stdio};

use libtest_mimic::{Completion, Trial};

use crate::support::is_root;

/// Set where every program has been installed, so that a missing one is a failure.
const ALL_TOOLS: &str = "LZINDEX_ALL_TOOLS";

#[derive(Clone, Copy)]
pub enum Need {
    Program(&'static str),
    Root,
    /// Something of the system, such as a feature of its kernel, and the test for it.
    System(&'static str, fn() -> bool),
}

/// The test that runs `$function`, and what it needs: `test!(reads_tar, Program("bsdtar"))`.
macro_rules! test {
    ($function:ident $(, $need:expr)*) => {
        $crate::harness::trial(concat!(module_path!(), "::", stringify!($function)), vec![$($need),*], $function)
    };
}
pub(crate) use test;

pub fn trial(name: &str, needs: Vec<Need>, run: fn()) -> Trial {
    Trial::ignorable_test(name.trim_start_matches("peers::"), move || {
        for need in needs {
            let Some(missing) = need.missing() else { continue };
            if matches!(need, Need::Program(_)) && std::env::var_os(ALL_TOOLS).is_some() {
                return Err(format!("{missing} is not installed").into());
            }
            return Ok(Completion::ignored_with(format!("skipped: it needs {missing}")));
        }
        run();
        Ok(Completion::Completed)
    })
}

impl Need {
    fn missing(self) -> Option<&'static str> {
        let (name, is_there) = match self {
            Need::Program(name) => {
                (name, Command::new(name).arg("--help").stdin(Stdio::null()).output().is_ok())
            }
            Need::Root => ("root", is_root()),
            Need::System(name, is_there) => (name, is_there()),
        };
        if is_there { None } else { Some(name) }
    }
}
