//! Random commands between random changes to a real folder, against a model of what the index holds.

mod disk;

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use lzindex_query::Index;
use rand::distr::{Alphanumeric, SampleString};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IteratorRandom};

use disk::{Disk, files_under, random_bases, random_text};

/// A record that makes the file large enough to be appended to.
const BALLAST: &str = "ballast";

#[derive(Clone, Debug, PartialEq)]
struct Held {
    text: String,
    /// The path that it was read from, unless that was a pipe.
    file: Option<String>,
}

/// By name, without any `./`.
type Model = BTreeMap<String, Held>;

struct Trial {
    disk: Disk,
    model: Model,
    rng: SmallRng,
    /// The outcomes that have been seen, so that the test cannot pass without meeting them.
    met: BTreeSet<&'static str>,
}

/// Where a command runs, how it spells `p`, and how the names then start.
struct View {
    working_folder: &'static str,
    argument: String,
    prefix: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Prune {
    No,
    Guarded,
    Forced,
}

impl Prune {
    fn random(rng: &mut SmallRng) -> Self {
        [Prune::No, Prune::Guarded, Prune::Guarded, Prune::Forced][rng.random_range(0..4)]
    }

    fn flags(self) -> &'static str {
        match self {
            Prune::No => "",
            Prune::Guarded => " --prune",
            Prune::Forced => " --prune --force",
        }
    }
}

impl Trial {
    fn random_view(&mut self) -> View {
        let absolute = self.disk.folder.path("p").display().to_string();
        let (working_folder, argument, prefix) = match self.rng.random_range(0..7) {
            0 => ("elsewhere", "../p".into(), "../p/".into()),
            1 => ("elsewhere", absolute.clone(), format!("{absolute}/")),
            2 => ("p", ".".into(), String::new()),
            3 => (".", "./p/".into(), "p/".into()),
            _ => (".", "p".into(), "p/".into()),
        };
        View { working_folder, argument, prefix }
    }

    /// Runs a command that must give `next`, or fail with the given cause and change nothing.
    fn expect(&mut self, working_folder: &str, command: &str, next: Result<Model, &'static str>) {
        let index = self.disk.folder.path("i.lzi");
        let size = ["300 --no-small", "1M --small", "1M", "300 --small"][self.rng.random_range(0..4)];
        let line = command.replace("INDEX", index.to_str().unwrap()).replace("SIZE", size);
        let line = if self.rng.random_ratio(1, 6) { line.replacen("add ", "add --rescan ", 1) } else { line };
        println!("in {working_folder}: {line}");
        let run = self.disk.folder.line_in(working_folder, &line);
        match next {
            Ok(model) => {
                run.ok();
                self.model = model;
            }
            Err(cause) => {
                assert!(run.code == 2 && run.err.contains(cause), "{run:?}");
                self.met.insert(cause);
            }
        }
    }

    /// The model after the files of `p` are added as `view` sees them, and their names.
    fn with_files(&self, view: &View) -> (Model, BTreeSet<String>) {
        let mut next = self.model.clone();
        let mut names = BTreeSet::new();
        for (below, text) in files_under(&self.disk.folder.path("p")) {
            let name = format!("{}{below}", view.prefix);
            next.insert(name.clone(), Held { text, file: Some(name.clone()) });
            names.insert(name);
        }
        (next, names)
    }

    fn add_files(&mut self) {
        let view = self.random_view();
        let prune = Prune::random(&mut self.rng);
        let (mut next, present) = self.with_files(&view);
        let mut is_found = false;
        let mut gone = Vec::new();
        for (name, held) in &self.model {
            let Some(file) = &held.file else { continue };
            let Some(below) = file.strip_prefix(&view.prefix).filter(|below| !below.starts_with(['/', '.']))
            else {
                continue;
            };
            let path = self.disk.folder.path("p").join(below);
            is_found |= path.symlink_metadata().is_ok() || path.ancestors().any(Path::is_symlink);
            if prune != Prune::No && !present.contains(file) {
                gone.push(name);
            }
        }
        next.retain(|name, _| !gone.contains(&name));
        let is_refused = prune == Prune::Guarded && !gone.is_empty() && !is_found;
        if !is_refused && !gone.is_empty() {
            self.met.insert("pruned");
        }
        let command = format!("add INDEX --segment-size SIZE {}{}", view.argument, prune.flags());
        self.expect(view.working_folder, &command, if is_refused { Err("--force") } else { Ok(next) });
    }

    fn merge_files(&mut self) {
        let view = self.random_view();
        let (next, _) = self.with_files(&view);
        self.expect(
            view.working_folder,
            &format!("build --force --copies always -o INDEX.new {}", view.argument),
            Ok(self.model.clone()),
        );
        self.expect(".", "merge --replace -o INDEX INDEX INDEX.new", Ok(next));
    }

    fn add_records(&mut self) {
        let prune = Prune::random(&mut self.rng);
        let next = self.with_records(prune);
        let argument = ["r", "./r"][self.rng.random_range(0..2)];
        self.expect(
            ".",
            &format!("add INDEX --segment-size SIZE --format fasta {argument}{}", prune.flags()),
            next,
        );
    }

    fn with_records(&mut self, prune: Prune) -> Result<Model, &'static str> {
        let mut on_disk = Model::new();
        for (name, records) in &self.disk.records {
            for (id, text) in records {
                on_disk.insert(id.clone(), Held { text: text.clone(), file: Some(format!("r/{name}")) });
            }
        }
        let mut next = self.model.clone();
        let mut is_found = false;
        let mut has_orphan = false;
        let mut would_lose_orphan = false;
        for (id, held) in &self.model {
            let Some(file) = held.file.as_ref().and_then(|file| file.strip_prefix("r/")) else { continue };
            let now = on_disk.get(id);
            if now.is_some_and(|now| now.text == held.text) {
                is_found = true;
                if now != Some(held) {
                    self.met.insert("moved");
                }
            } else if self.disk.records.contains_key(file) {
                is_found = true;
                next.remove(id);
            } else {
                has_orphan = true;
                would_lose_orphan |= now.is_some();
                if prune != Prune::No {
                    next.remove(id);
                }
            }
        }
        next.extend(on_disk);
        match prune {
            Prune::No if would_lose_orphan => Err("two documents are named"),
            Prune::Guarded if has_orphan && !is_found => Err("--force"),
            _ => Ok(next),
        }
    }

    fn add_pipe(&mut self) {
        let text = random_text(&mut self.rng);
        let (flags, name, input) = match self.rng.random_range(0..4) {
            0 => ("", "-".to_owned(), text.clone()),
            1 => (" --name piped", "piped".into(), text.clone()),
            2 => (" --name p/a", "p/a".into(), text.clone()),
            _ => {
                let id = self.disk.fresh_id();
                (" --format fasta", id.clone(), format!(">{id}\n{text}"))
            }
        };
        println!("a pipe for {name}");
        self.disk.folder.line_with_input(&format!("add i.lzi{flags} -"), input.as_bytes()).ok();
        self.model.insert(name, Held { text, file: None });
    }

    fn add_ballast(&mut self) {
        let text = random_bases(&mut self.rng, 40_000);
        let record = format!(">{BALLAST} {}\n{text}", Alphanumeric.sample_string(&mut self.rng, 900_000));
        self.disk.folder.line_with_input("add i.lzi --format fasta -", record.as_bytes()).ok();
        self.model.insert(BALLAST.into(), Held { text, file: None });
    }

    fn remove(&mut self) {
        let names = self.model.keys().filter(|&name| name != BALLAST);
        let Some(name) = names.choose(&mut self.rng).cloned() else { return };
        let mut next = self.model.clone();
        let argument = match name.rsplit_once('/') {
            Some((folder, _)) if self.rng.random_ratio(1, 3) => format!("{folder}/"),
            _ => name,
        };
        next.retain(|name, _| *name != argument && !(argument.ends_with('/') && name.starts_with(&argument)));
        self.expect("elsewhere", &format!("remove INDEX -- {argument}"), Ok(next));
    }

    fn check_restore(&mut self) {
        let out = tempfile::tempdir().unwrap();
        self.disk.folder.line(&format!("extract i.lzi --to {}", out.path().display())).ok();
        let mut restored = Vec::new();
        for (path, text) in files_under(out.path()) {
            if path.contains(".clash-") {
                self.met.insert("clash");
            }
            restored.push((path.split(".clash-").next().unwrap().to_owned(), text));
        }
        let mut expected: Vec<_> = self
            .model
            .iter()
            .map(|(name, held)| (name.trim_start_matches(['.', '/']).to_owned(), held.text.clone()))
            .collect();
        restored.sort();
        expected.sort();
        assert_eq!(restored, expected);
    }
}

/// `LZINDEX_STEPS` sets the number of commands.
#[test]
fn the_index_holds_what_the_model_says_while_a_folder_changes() {
    let steps = std::env::var("LZINDEX_STEPS").map_or(500, |number| number.parse().unwrap());
    let mut trial = Trial {
        disk: Disk::new(),
        model: Model::new(),
        rng: SmallRng::seed_from_u64(12),
        met: BTreeSet::new(),
    };
    trial.disk.folder.line("build --copies always -o i.lzi p").ok();
    let mut steps_with_copies = 0;
    for step in 0..steps {
        if step == steps * 3 / 4 {
            trial.add_ballast();
        }
        let before = trial.disk.folder.path("i.lzi").metadata().unwrap();
        for _ in 0..trial.rng.random_range(0..5) {
            trial.disk.change(&mut trial.rng);
        }
        match trial.rng.random_range(0..13) {
            0..4 => trial.add_files(),
            4..8 => trial.add_records(),
            8 => trial.merge_files(),
            9 | 10 => trial.add_pipe(),
            11 => trial.remove(),
            _ => trial.expect(".", "compact INDEX --segment-size SIZE", Ok(trial.model.clone())),
        }
        trial.check_restore();
        let after = trial.disk.folder.path("i.lzi").metadata().unwrap();
        if after.ino() == before.ino() && after.len() > before.len() + 32_000 {
            trial.met.insert("appended");
        }
        let index = Index::open_verified(trial.disk.folder.path("i.lzi")).unwrap();
        steps_with_copies += usize::from(index.info().copy_count > 0);
    }
    assert!(steps_with_copies > steps / 2, "only {steps_with_copies} steps left copies");
    assert_eq!(
        trial.met,
        BTreeSet::from(["--force", "appended", "clash", "moved", "pruned", "two documents are named"])
    );
    assert_eq!(trial.disk.folder.line("verify i.lzi").ok(), "ok\n");
}
