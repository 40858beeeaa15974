use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use bstr::{BString, ByteSlice};
use rand::{Rng, SeedableRng, rngs::SmallRng};

pub const NOBODY: u32 = 65534;

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

pub fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

/// A fresh folder to run `lzindex` in.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: BString,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A folder with these files, and their index as `i.lzi`.
    pub fn indexed(files: &[(&str, &[u8])]) -> Self {
        let folder = Folder::new();
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder.run(["build", "-o", "i.lzi"].into_iter().chain(files.iter().map(|file| file.0))).ok();
        folder
    }

    /// An index `i.lzi` of this `profile` that has `old`, and is large enough to be appended to. It lacks `new`.
    pub fn appendable(profile: &str) -> Self {
        let folder = Folder::new();
        let mut noise = vec![0; 600_000];
        SmallRng::seed_from_u64(23).fill(&mut noise[..]);
        folder.write("noise", noise);
        folder.write("old", "some old text\n");
        folder.write("new", "a needle\n");
        folder.line(&format!("build {profile} -o i.lzi noise old")).ok();
        folder
    }

    /// A small genome `g.fa` with its index, and the primers `p.fa`.
    pub fn genome() -> Self {
        let folder = Folder::new();
        folder.write("g.fa", ">s1 masked\nACGTacgtTTAAnACGGATTACAgattaca\n>s2\nAACGTTTGTAATCTGTTATC\n");
        folder.write("p.fa", ">primer one\nGATT\nACA\n>p2\nAACG\n");
        folder.line("build -o i.lzi --format fasta g.fa").ok();
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Writes over a file, and restores its modification time.
    pub fn write_unnoticed(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let modified = self.path(&name).metadata().unwrap().modified().unwrap();
        self.write(&name, content);
        fs::File::open(self.path(name)).unwrap().set_modified(modified).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> BString {
        fs::read(self.path(name)).unwrap().into()
    }

    /// The names in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lzindex"));
        command.args(args).current_dir(self.0.path()).env_remove("NO_COLOR");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Run {
        Run::of(&mut self.command(args))
    }

    /// Runs with arguments that are split at spaces.
    pub fn line(&self, args: &str) -> Run {
        self.run(args.split(' '))
    }

    /// Runs under `ulimit` with these options.
    pub fn limited(&self, limits: &str, args: &str) -> Run {
        let mut shell = Command::new("bash");
        shell.args(["-c", &format!("ulimit {limits} && exec \"$0\" {args}"), env!("CARGO_BIN_EXE_lzindex")]);
        Run::of(shell.current_dir(self.0.path()))
    }

    /// Runs as a user whom permissions bind. Under root that is [`NOBODY`], who is let into the folder.
    pub fn unprivileged(&self, args: &str) -> Run {
        if !is_root() {
            return self.line(args);
        }
        // The build folder may be closed to others.
        let programs = tempfile::tempdir().unwrap();
        let program = programs.path().join("lzindex");
        assert!(
            Command::new("cp").arg(env!("CARGO_BIN_EXE_lzindex")).arg(&program).status().unwrap().success()
        );
        for path in [programs.path(), &program, self.0.path()] {
            fs::set_permissions(path, fs::Permissions::from_mode(0o777)).unwrap();
        }
        Run::of(
            Command::new(program).args(args.split(' ')).current_dir(self.0.path()).uid(NOBODY).gid(NOBODY),
        )
    }

    /// Runs in a folder below this one.
    pub fn line_in(&self, below: &str, args: &str) -> Run {
        Run::of(self.command(args.split(' ')).current_dir(self.path(below)))
    }

    /// Runs a script of bash, in which `lzindex` is the binary.
    pub fn script(&self, script: &str) -> Run {
        let mut shell = Command::new("bash");
        shell.args([
            "-ec",
            &format!("lzindex() {{ \"$0\" \"$@\"; }}\n{script}"),
            env!("CARGO_BIN_EXE_lzindex"),
        ]);
        Run::of(shell.current_dir(self.0.path()))
    }

    /// The documents of `i.lzi` as `NAME=TEXT`, sorted and joined by spaces.
    pub fn held(&self) -> String {
        let index = lzindex_query::Index::open_verified(self.path("i.lzi")).unwrap();
        let mut documents = Vec::new();
        for id in index.documents() {
            let document = index.document(id).unwrap();
            let text = index.extract(id, 0..document.len()).unwrap();
            documents.push(format!("{}={}", document.name().unwrap().as_bstr(), text.as_bstr()));
        }
        documents.sort();
        documents.join(" ")
    }

    /// What `info --json` says of `i.lzi`.
    pub fn info(&self) -> serde_json::Value {
        serde_json::from_slice(&self.line("info --json i.lzi").ok()).unwrap()
    }

    /// One number of [`Folder::info`].
    pub fn total(&self, name: &str) -> u64 {
        self.info()[name].as_u64().unwrap()
    }

    pub fn chmod(&self, name: impl AsRef<Path>, mode: u32) {
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }

    pub fn line_with_input(&self, args: &str, input: &[u8]) -> Run {
        let mut child = self.command(args.split(' ')).stdin(Stdio::piped()).spawn().unwrap();
        // A command that fails at once does not read its input.
        let _ = child.stdin.take().unwrap().write_all(input);
        child.wait_with_output().unwrap().into()
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let code = output.status.code().expect("killed by a signal");
        Run { code, out: output.stdout.into(), err: output.stderr.to_str_lossy().into() }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        command.output().unwrap().into()
    }

    /// Standard output, after exit status 0.
    #[track_caller]
    pub fn ok(self) -> BString {
        assert_eq!(self.code, 0, "{self:?}");
        self.out
    }

    /// Checks for exit status 0 and that standard error holds `note`.
    #[track_caller]
    pub fn notes(self, note: &str) -> Self {
        assert!(self.code == 0 && self.err.contains(note), "{self:?}");
        self
    }

    /// Standard output, after exit status 1 and no complaint.
    #[track_caller]
    pub fn no_match(self) -> BString {
        assert_eq!((self.code, &self.err[..]), (1, ""), "{self:?}");
        self.out
    }

    /// Checks for exit status 2 and one line of error that holds `cause`.
    #[track_caller]
    pub fn fails(self, cause: &str) {
        assert!(self.code == 2 && self.err.lines().count() == 1 && self.err.contains(cause), "{self:?}");
    }
}
