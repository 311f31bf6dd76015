//! Imports point down the table of modules in docs/architecture.md.

use std::fs;
use std::path::Path;

use crate::page::ROOT;

/// The modules of each row, as paths such as `text/table`, from the top down.
fn rows() -> Vec<Vec<String>> {
    let page = fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| under `src/`")).skip(2);
    let modules = |line: &str| {
        let names = line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
        names.map(|name| name.trim_end_matches(".rs").trim_end_matches('/').into()).collect()
    };
    table.take_while(|line| line.starts_with('|')).map(modules).collect()
}

/// The row of the innermost module that holds a path.
fn row_of(rows: &[Vec<String>], path: &str) -> Option<usize> {
    let modules =
        rows.iter().enumerate().flat_map(|(row, all)| all.iter().map(move |own| (row, own)));
    let holders = modules.filter(|(_, module)| Path::new(path).starts_with(module));
    holders.max_by_key(|(_, module)| module.len()).map(|(row, _)| row)
}

/// Takes a tree such as `a::{b, c::d}` off the front of some code, and adds its paths.
fn take_tree(code: &mut &str, prefix: &str, paths: &mut Vec<String>) {
    let end = code.find(|own: char| !own.is_alphanumeric() && !"_:".contains(own)).unwrap();
    let path = format!("{prefix}{}", code[..end].replace("::", "/"));
    *code = &code[end..];
    if !(path.is_empty() || path.ends_with('/')) || !code.starts_with('{') {
        return paths.push(path);
    }
    while !code.starts_with('}') {
        *code = code[1..].trim_start();
        if !code.starts_with('}') {
            take_tree(code, &path, paths);
        }
        *code = &code[code.find([',', '}']).unwrap()..];
    }
    *code = &code[1..];
}

/// The paths that follow `start` in a file, outside its comments and its tests.
fn paths_after(start: &str, file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
    let code = String::from_iter(lines.filter(|line| !line.trim().starts_with("//")));
    let mut paths = Vec::new();
    code.split(start).skip(1).for_each(|mut rest| take_tree(&mut rest, "", &mut paths));
    paths
}

#[test]
fn no_import_points_upwards() {
    let (rows, source) = (rows(), Path::new(ROOT).join("src"));
    let exports = paths_after("pub use ", &source.join("lib.rs"));
    let (mut files, mut faults, mut imports) = (vec![source.clone()], Vec::new(), 0);
    while let Some(file) = files.pop() {
        let name = file.strip_prefix(&source).unwrap().to_str().unwrap().replace('\\', "/");
        let name = name.trim_end_matches(".rs");
        // The command is a crate of its own.
        if ["bin", "lib"].contains(&name) || name.ends_with("tests") {
            continue;
        } else if file.is_dir() {
            files.extend(fs::read_dir(&file).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        for path in paths_after("crate::", &file) {
            let item = format!("/{}", path.split('/').next().unwrap());
            let path = exports.iter().find(|export| export.ends_with(&item)).unwrap_or(&path);
            imports += 1;
            match (row_of(&rows, name), row_of(&rows, path)) {
                (Some(own), Some(other)) if own <= other => {}
                (Some(_), Some(_)) => faults.push(format!("{name} imports {path}, from above")),
                _ => faults.push(format!("{name} or {path} has no row")),
            }
        }
    }
    assert!(imports > 500 && faults.is_empty(), "of {imports} imports:\n{}", faults.join("\n"));
}
