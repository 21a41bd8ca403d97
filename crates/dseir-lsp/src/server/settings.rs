//! The editor's settings, which lie under those of `dseir.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dseir_ide::Settings;
use serde_json::Value;
use tower_lsp_server::ls_types::{ConfigurationItem, Uri};

use super::document::Attempt;
use super::state::State;
use crate::workspace::config;

const SECTION: &str = "dseir";

#[derive(Default)]
pub(super) struct EditorSettings(Mutex<Sections>);

#[derive(Default)]
struct Sections {
    initial: Value,
    general: Value,
    by_folder: BTreeMap<PathBuf, Value>,
    /// How often they have been asked for. Only the last answer counts.
    pulls: u64,
}

/// Where the settings of one text come from, the weakest first.
pub(super) struct Sources {
    sections: [Value; 2],
    folder: Option<PathBuf>,
}

impl EditorSettings {
    fn sections(&self) -> MutexGuard<'_, Sections> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn initialize(&self, options: &Value) {
        self.sections().initial = options.get(SECTION).unwrap_or(options).clone();
    }
}

impl Sources {
    /// The settings, the `dseir.toml` that applies, and what is wrong with each source that had to be left out.
    pub(super) fn read(&self) -> (Settings, Option<PathBuf>, Vec<String>) {
        let (mut settings, mut errors) = (Settings::default(), Vec::new());
        let mut apply = |read: &dyn Fn(Settings) -> Result<Settings, String>| match read(settings.clone()) {
            Ok(read) => settings = read,
            Err(error) => errors.push(error),
        };
        self.sections.iter().for_each(|section| apply(&|base| config::from_editor(section, base)));
        let file = self.folder.as_deref().and_then(config::nearest);
        file.iter().for_each(|file| apply(&|base| config::read(file, base)));
        errors.dedup();
        (settings, file, errors)
    }
}

impl State {
    /// A text that is no file counts as lying in the workspace folder, if there is just one.
    pub(super) fn settings_for(&self, path: Option<&Path>) -> Sources {
        let only_folder = || <[PathBuf; 1]>::try_from(self.workspace_folders()).ok().map(|[folder]| folder);
        let folder = path.map_or_else(only_folder, |path| path.parent().map(Path::to_owned));
        let sections = self.settings.sections();
        let nearest = folder.iter().flat_map(|folder| folder.ancestors()).find_map(|it| sections.by_folder.get(it));
        Sources { sections: [sections.initial.clone(), nearest.unwrap_or(&sections.general).clone()], folder }
    }

    /// `workspace/didChangeConfiguration`, which may bring the settings or only say that they have changed.
    pub(super) fn push_settings(self: &Arc<Self>, settings: &Value) {
        if let Some(section) = settings.get(SECTION).filter(|_| !self.can_pull_settings()) {
            self.set_sections(section.clone(), BTreeMap::new());
        }
        self.pull_settings();
    }

    fn can_pull_settings(&self) -> bool {
        self.capabilities().workspace.as_ref().and_then(|workspace| workspace.configuration) == Some(true)
    }

    /// Asks for the settings of each workspace folder, and for those that apply outside them.
    pub(super) fn pull_settings(self: &Arc<Self>) {
        if !self.can_pull_settings() {
            return;
        }
        self.settings.sections().pulls += 1;
        let (state, pull, folders) = (Arc::clone(self), self.settings.sections().pulls, self.named_folders());
        let item = |scope_uri: Option<Uri>| ConfigurationItem { scope_uri, section: Some(SECTION.to_owned()) };
        let items = [None].into_iter().chain(folders.iter().map(|(_, uri)| Some(uri.clone()))).map(item).collect();
        tokio::spawn(async move {
            let Ok(answers) = state.client.configuration(items).await else { return };
            if state.settings.sections().pulls == pull {
                let mut answers = answers.into_iter();
                let general = answers.next().unwrap_or_default();
                let by_folder = folders.into_iter().map(|(folder, _)| folder).zip(answers);
                state.set_sections(general, by_folder.filter(|(_, section)| !section.is_null()).collect());
            }
        });
    }

    /// Only the texts whose settings are now different are checked again.
    fn set_sections(self: &Arc<Self>, general: Value, by_folder: BTreeMap<PathBuf, Value>) {
        let effect = |path: Option<&Path>| {
            self.settings_for(path).sections.map(|section| config::from_editor(&section, Settings::default()))
        };
        let before: Vec<_> = self.revisions().into_iter().map(|it| (effect(it.path.as_deref()), it)).collect();
        let mut sections = self.settings.sections();
        (sections.general, sections.by_folder) = (general, by_folder);
        drop(sections);
        for (_, revision) in before.iter().filter(|(old, revision)| *old != effect(revision.path.as_deref())) {
            self.renew(&revision.uri, Attempt::Usual);
        }
    }
}
