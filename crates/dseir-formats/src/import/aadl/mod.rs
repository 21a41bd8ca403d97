//! Imports AADL v2: parses the files, instantiates one system and translates it.

mod ast;
mod detached;
mod instance;
mod lexer;
mod links;
mod names;
mod number;
mod parser;
mod properties;
mod property_classes;
mod roots;
mod translate;

use self::ast::{Declarations, Fault};
use self::instance::Instance;
use self::names::Names;
use crate::import::{ImportError, Imported, Problem, one_line};

/// Translates the system implementation `root`, or else the only root, of the `files`: pairs of a name and a text.
pub fn import_aadl(files: &[(&str, &str)], root: Option<&str>) -> Result<Imported, ImportError> {
    let refusal = |mut faults: Vec<Fault>| {
        faults.sort();
        faults.dedup();
        let problem = |Fault { place, message }| {
            Problem::new(files[place.file].0, format!("{}:{}", place.line, place.column), message)
        };
        ImportError::from(faults.into_iter().map(problem).collect::<Vec<_>>())
    };
    let mut declarations = Declarations::default();
    let distinct = files.iter().enumerate().filter(|&(index, file)| !files[..index].iter().any(|it| it.1 == file.1));
    let faults: Vec<_> =
        distinct.filter_map(|(index, (_, text))| parser::parse(text, index, &mut declarations).err()).collect();
    if !faults.is_empty() {
        return Err(refusal(faults));
    }
    declarations.join_parts();
    let names = Names::new(&declarations).map_err(refusal)?;
    let root = roots::choose(&names, root).map_err(|message| Problem::new("", "", message))?;
    let instance = Instance::new(&names, root).map_err(|fault| refusal(vec![fault]))?;
    let base_name = |path: &str| one_line(path.rsplit(['/', '\\']).next().unwrap_or(path));
    let file_names: Vec<_> = files.iter().map(|(path, _)| base_name(path)).collect();
    translate::translate(&instance, &file_names).map_err(refusal)
}
