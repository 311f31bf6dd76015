//! Runs the shell commands of the pages. `files.sh` makes the files that they speak of.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::page::{Block, Page, ROOT};

/// Runs a script in `folder`, which is its home too. Gives whether it succeeds, and all that it prints.
fn run(folder: &Path, script: &str) -> (bool, String) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_intpress")).parent().unwrap();
    let output = Command::new("bash")
        .arg("-c")
        .arg(format!("exec 2>&1\n{}\n{script}", include_str!("files.sh")))
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .envs([("HOME", folder), ("ROOT", Path::new(ROOT))])
        .current_dir(folder)
        .output()
        .unwrap();
    (output.status.success(), String::from_utf8_lossy(&output.stdout).into())
}

/// What a line of a page runs here. There is nothing for one that does not use the command, such as
/// a build: `scripts/test-install` runs those.
fn runnable(line: &str) -> Option<String> {
    let line = line.replace("cargo run --release --", "intpress").replace("/dev/ttyUSB0", "serial");
    let runs_it = |stage: &str| stage.trim().starts_with("intpress ");
    (line.split('|').any(runs_it) || line.starts_with("tar ")).then_some(line)
}

/// Checks the commands of a block, and returns how many there are.
fn check(page: &Page, Block { language, code }: Block) -> usize {
    let folder = TempDir::new().unwrap();
    let code = code.replace("\\\n", "");
    let mut script = String::from("make_files\n");
    let mut commands = 0;
    if language == "sh" {
        for line in code.lines().filter_map(runnable) {
            script += &format!("{line}\n");
            commands += 1;
        }
        let (succeeded, printed) = run(folder.path(), if commands > 0 { &script } else { "" });
        assert!(succeeded, "{}: {script}\n{printed}", page.name);
        return commands;
    }
    for session in format!("\n{code}").split("\n$ ").skip(1) {
        let (line, shown) = session.split_once('\n').unwrap_or((session, ""));
        let Some(line) = runnable(line) else { continue };
        let (succeeded, printed) = run(folder.path(), &format!("{script}{line}"));
        // A command whose output is not shown has to succeed.
        let agrees =
            if shown.is_empty() { succeeded } else { printed.trim_end() == shown.trim_end() };
        assert!(agrees, "{}: {line}\n{printed}", page.name);
        script.clear();
        commands += 1;
    }
    commands
}

#[test]
fn the_commands_succeed_and_print_what_is_shown() {
    let mut commands = 0;
    for page in Page::all() {
        let blocks = page.blocks().filter(|block| ["sh", "console"].contains(&block.language));
        if page.name == "docs/guide.md" {
            // Its blocks are one session, and use each other's files.
            let code = Vec::from_iter(blocks.map(|block| block.code)).join("\n");
            commands += check(&page, Block { language: "console", code: &code });
        } else {
            commands += blocks.map(|block| check(&page, block)).sum::<usize>();
        }
    }
    assert!(commands >= 40, "only {commands} commands were found");
}
