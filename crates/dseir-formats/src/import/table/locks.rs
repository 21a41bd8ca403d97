//! Which locks there are, and which tasks share them.

use std::collections::{BTreeMap, BTreeSet};

use super::labels::identity;
use super::prose::has;
use super::report::{Report, list, quoted};
use super::task::Task;

/// Words that many names of locks have in common.
const COMMON: &str = "lock mutex mtx sem semaphore resource res bus data buffer shared the";

pub(super) struct Locks {
    pub(super) names: Vec<String>,
    /// Those of each task. All take them in this one order, so that the import makes up no deadlock.
    pub(super) held: Vec<BTreeSet<usize>>,
}

pub(super) fn find(tasks: &[Task], report: &mut Report) -> Locks {
    let mut spellings = BTreeMap::<_, BTreeSet<_>>::new();
    for &name in tasks.iter().flat_map(|task| &task.locks) {
        spellings.entry(identity(name)).or_default().insert(name);
    }
    let lists = lists_parted_by_blanks(&spellings, report);
    for names in spellings.values().filter(|names| names.len() > 1) {
        report.assume(format!("{} are one lock.", list(names.iter().map(|name| quoted(name)))));
    }
    let (mut known, mut names) = (BTreeMap::new(), Vec::new());
    let mut index = |name: String| {
        *known.entry(identity(&name)).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        })
    };
    let parts = |name: &&str| lists.get(&identity(name)).cloned().unwrap_or_else(|| vec![(*name).to_owned()]);
    let held = tasks.iter().map(|task| task.locks.iter().flat_map(parts).map(&mut index).collect()).collect();
    Locks { names, held }
}

/// `SPI I2C` is two locks if one of its words is found in another name, since that covers more blocking.
fn lists_parted_by_blanks(
    spellings: &BTreeMap<String, BTreeSet<&str>>,
    report: &mut Report,
) -> BTreeMap<String, Vec<String>> {
    let longest =
        |names: &BTreeSet<&str>| names.iter().map(|name| words(name)).max_by_key(Vec::len).unwrap_or_default();
    let mut uses = BTreeMap::<_, usize>::new();
    for names in spellings.values() {
        let own: BTreeSet<_> = longest(names).iter().map(|word| identity(word)).collect();
        own.into_iter().for_each(|word| *uses.entry(word).or_default() += 1);
    }
    let mut lists = BTreeMap::new();
    for (whole, names) in spellings {
        let words = longest(names);
        let Some(name) = names.iter().find(|name| name.contains(' ')) else { continue };
        if words.iter().any(|word| uses[&identity(word)] > 1) && identity(&words[0]) != *whole {
            if !words.iter().all(|word| spellings.contains_key(&identity(word))) {
                let (name, parts) = (quoted(name), list(words.iter().map(|word| quoted(word))));
                report.doubt(format!("The lock {name} is read as {parts}, since another task's has such a word too."));
            }
            lists.insert(whole.clone(), words);
        }
    }
    lists
}

/// The words that could each be a lock. A number belongs to the word before it.
fn words(name: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    for word in name.split(' ').filter(|word| !identity(word).is_empty() && !has(COMMON, &identity(word))) {
        let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        match words.last_mut() {
            Some(last) if is_number(word) && !is_number(last) => last.extend([" ", word]),
            _ => words.push(word.to_owned()),
        }
    }
    words
}
