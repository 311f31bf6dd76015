//! As much of Markdown as the pages use.

use std::fs;
use std::path::Path;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Page {
    /// Its path from the top of the repository.
    pub name: String,
    pub text: String,
}

/// A fenced block of code.
pub struct Block<'a> {
    pub language: &'a str,
    #[allow(dead_code, reason = "only the tests of commands read it, and they need Linux")]
    pub code: &'a str,
}

impl Page {
    pub fn read(name: &str) -> Self {
        let text = fs::read_to_string(Path::new(ROOT).join(name)).unwrap();
        Self { name: name.into(), text: text.replace("\r\n", "\n") }
    }

    pub fn all() -> Vec<Self> {
        let pages_in = |folder| {
            let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
            entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
        };
        let docs = ["docs", "docs/format", "docs/zarr-extension"].into_iter().flat_map(pages_in);
        let names = docs.chain(["README.md", "CONTRIBUTING.md", "CHANGELOG.md"].map(String::from));
        names.filter(|name| name.ends_with(".md")).map(|name| Self::read(&name)).collect()
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        self.text.split("\n```").skip(1).step_by(2).map(|block| {
            let (info, code) = block.split_once('\n').unwrap();
            Block { language: info.split(',').next().unwrap(), code }
        })
    }

    /// The text outside the blocks of code.
    fn prose(&self) -> impl Iterator<Item = &str> {
        self.text.split("\n```").step_by(2)
    }

    pub fn links(&self) -> impl Iterator<Item = &str> {
        let after_labels = self.prose().flat_map(|text| text.split("](").skip(1));
        after_labels.map(|rest| rest.split_once(')').unwrap().0)
    }

    /// The names by which links lead to the headings.
    pub fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose().flat_map(str::lines).filter(|line| line.starts_with('#')).map(|heading| {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words
                .chars()
                .filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter))
                .collect()
        })
    }
}
