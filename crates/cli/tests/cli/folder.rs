//! Running the binary in a folder of files.

use std::io::Write;
use std::process::{Command, Stdio};

pub struct Folder(tempfile::TempDir);

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// A run that succeeds, prints this and says nothing else.
    pub fn printing(stdout: &str) -> Self {
        Self { status: 0, stdout: stdout.into(), stderr: String::new() }
    }
}

impl Folder {
    /// A new folder with `people.jsonl` and `order.json` in it.
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
            .with(
                "people.jsonl",
                "{\"name\": \"Ada\", \"age\": 36}\n{\"name\": \"Bo\", \"age\": 9}\n{\"name\": \"Zoë\", \"age\": 18}\n",
            )
            .with(
                "order.json",
                r#"{"customer": {"age": 17, "member": true}, "items": [{"price": 4, "paid": true}, {"price": 7}]}"#,
            )
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    /// The binary with a line of arguments, quoted as for a shell, and all three streams piped.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jsonglot"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a line of arguments. A closing `< FILE` gives it standard input.
    pub fn run(&self, line: &str) -> Ran {
        let redirected = line
            .rsplit_once(" < ")
            .and_then(|(line, name)| Some((line, std::fs::read(self.0.path().join(name)).ok()?)));
        let (line, stdin) = redirected.unwrap_or((line, Vec::new()));
        let mut child = self.command(line).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        // The binary may end without reading it all.
        std::thread::spawn(move || pipe.write_all(&stdin));
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Runs each line of a script, and shows what it prints, with `!` before standard error, and how it ends.
    pub fn transcript(&self, script: &str) -> String {
        let mut text = String::new();
        for line in script.trim().lines().map(str::trim) {
            let Ran { status, stdout, stderr } = self.run(line);
            text += &format!("$ jsonglot {line}\n{stdout}");
            text.extend(stderr.lines().map(|line| format!("! {line}").trim_end().to_owned() + "\n"));
            text += &if status == 0 { "\n".into() } else { format!("[exit {status}]\n\n") };
        }
        text.replace("jsonglot.exe", "jsonglot")
    }
}

/// Holds the transcript of a script in a folder to the snapshot of this name.
pub fn assert_transcript(name: &str, folder: &Folder, script: &str) {
    insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, folder.transcript(script));
    });
}
