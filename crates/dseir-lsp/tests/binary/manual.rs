//! Follows the README and the pages of `docs/`, each from top to bottom in a folder of its own.
//!
//! A `text` block after a `sh` block is part of what that prints. Other crates test the models and their cures.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::folder::{Folder, Outcome, in_repository};
use crate::models::schedulable;

/// These build, test, measure or install the project, as `.ci/run` and the benchmarks do.
const NOT_RUN: [&str; 6] = ["cargo ", "DSEIR_SEEDS=", "npm ", "code ", "python3 benchmarks/", "bash fuzz/"];

/// Stands in for Slurm and for GitLab's runner.
const SERVICES: &str = r#"
sbatch() { for id in $(seq 8); do SLURM_ARRAY_TASK_ID=$id bash -ec "${*: -1}"; done; }
CI_NODE_INDEX=1 CI_NODE_TOTAL=8
"#;

struct Block<'a> {
    language: &'a str,
    text: &'a str,
}

fn pages() -> Vec<(String, String)> {
    let names = std::fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| format!("docs/{}", name.display())).filter(|path| path.ends_with(".md"));
    let read = |path: String| (std::fs::read_to_string(in_repository(&path)).unwrap(), path);
    paths.chain(["README.md".to_owned()]).map(read).map(|(text, path)| (path, text)).collect()
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let fenced = page.split("\n```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap()).map(|(language, text)| Block { language, text }).collect()
}

/// The files that the page takes its reader to have.
fn folder_for(path: &str) -> Folder {
    if path == "docs/tutorial.md" {
        return Folder::with(&[]);
    }
    let folder = Folder::with(&[("models/a.dseir", &schedulable()), ("docs/images/.keep", "")]);
    folder.copy("test-data/models", "test-data/models");
    folder.copy("docs/examples", "docs/examples");
    match path {
        "docs/aadl.md" => {
            folder.copy("crates/dseir-formats/tests/aadl/conveyor.aadl", "conveyor.aadl");
            folder.write("lib/spare.aadl", b"package Spare public data Unused end Unused; end Spare;");
        }
        "docs/exploration.md" => folder.write("model.dseir", format!("const A = 1;\n{}", schedulable()).as_bytes()),
        "docs/uppaal.md" => folder.write("brake.dseir", folder.run("new").stdout.as_bytes()),
        _ => {}
    }
    folder
}

fn shell(folder: &Folder, script: &str) -> Outcome {
    let programs = Path::new(env!("CARGO_BIN_EXE_dseir-lsp")).parent().unwrap();
    let mut command = Command::new("bash");
    command.args(["-ec", &format!("{SERVICES}{script}")]).current_dir(folder.path(""));
    command.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    command.env("HOME", folder.path("")).env_remove("CLICOLOR_FORCE");
    Outcome::of(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), "")
}

fn run(folder: &Folder, script: &str, shown: Option<&str>) {
    let lines: Vec<&str> = script.lines().filter(|line| !NOT_RUN.iter().any(|start| line.starts_with(start))).collect();
    let outcome = shell(folder, &lines.join("\n"));
    let printed: Vec<&str> = outcome.stdout.lines().map(str::trim_end).collect();
    let is_as_shown = match shown {
        Some(shown) => outcome.status <= 1 && printed.join("\n").contains(shown),
        None => outcome.status == 0,
    };
    assert!(is_as_shown, "{script}\nended with {}:\n{}{}", outcome.status, outcome.stdout, outcome.stderr);
}

fn edit(folder: &Folder, name: &str, diff: &str) {
    let side =
        |other| diff.lines().filter(|it| !it.starts_with(other)).map(|it| &it[1..]).collect::<Vec<_>>().join("\n");
    let (text, before, after) = (folder.read(name), side('+'), side('-'));
    assert!(text.contains(&before), "{name} does not have\n{before}");
    folder.write(name, text.replacen(&before, &after, 1).as_bytes());
}

fn follow(path: &str, page: &str) -> usize {
    let (folder, blocks, mut commands) = (folder_for(path), blocks(page), 0);
    for (index, &Block { language, text }) in blocks.iter().enumerate() {
        match language {
            "sh" if text.starts_with("parallel") && shell(&folder, "command -v parallel").status != 0 => {
                eprintln!("GNU parallel is not installed, so a block of {path} is left out");
            }
            "sh" => run(&folder, text, blocks.get(index + 1).filter(|next| next.language == "text").map(|it| it.text)),
            "yaml" => {
                let steps = text.lines().filter_map(|line| line.split_once("run: ").or(line.split_once("script: ")));
                steps.for_each(|(_, step)| run(&folder, step, None));
            }
            "diff" if path == "docs/tutorial.md" => edit(&folder, "brake.dseir", text),
            "csv" => folder.write("tasks.csv", text.as_bytes()),
            "toml" if path == "docs/editors.md" => drop(text.parse::<toml::Table>().unwrap()),
            "toml" => {
                folder.write("dseir.toml", text.as_bytes());
                run(&folder, "dseir-lsp --check models", None);
            }
            "json" => drop(serde_json::from_str::<serde_json::Value>(text).unwrap()),
            "dseir" | "diff" | "text" | "lua" | "elisp" => {}
            other => panic!("{path}: nothing tests a block of `{other}`"),
        }
        commands += usize::from(language == "sh");
    }
    commands
}

#[test]
fn every_command_does_what_its_page_says() {
    let commands: usize = pages().iter().map(|(path, page)| follow(path, page)).sum();
    assert!(commands >= 20, "only {commands} blocks of commands were found");
}

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || letter == '-').collect()
}

#[test]
fn every_link_leads_somewhere() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.starts_with("https://")) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { in_repository(&path) } else { in_repository(&path).with_file_name(file) };
            let has_section = |text: String| text.lines().any(|it| it.starts_with('#') && anchor(it) == section);
            let is_there =
                if section.is_empty() { file.exists() } else { std::fs::read_to_string(file).is_ok_and(has_section) };
            assert!(is_there, "{path} links to {target}");
        }
    }
}
