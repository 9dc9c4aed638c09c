//! The open documents, the units that they belong to, and what is known of each.

use super::analysis::{Finding, Job, Report};
use super::files::{Copies, path_of, uri_of};
use super::projects::Search;
use super::text::Text;
use crate::cli::files::{PROGRAMS, has_extension};
use crate::lang::Language;
use cellisp_core::source::Source;
use cellisp_frontend::index::Index;
use cellisp_frontend::{Unsaved, identity};
use lsp_types::{Diagnostic, PublishDiagnosticsParams, TextDocumentItem, Uri};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub struct Document {
    pub uri: Uri,
    pub path: Option<PathBuf>,
    pub text: Text,
    pub version: i32,
    /// The editor's name for the language, for a document whose own name doesn't tell.
    language_id: String,
    project: Option<PathBuf>,
}

#[derive(Default)]
pub struct Unit {
    /// That of the latest job.
    pub revision: u64,
    pub indexed: Option<Indexed>,
    findings: Vec<Finding>,
}

pub struct Indexed {
    pub index: Index,
    pub language: Language,
    pub revision: u64,
    pub time_taken: Duration,
}

#[derive(Default)]
pub struct Workspace {
    /// By `key`.
    pub documents: BTreeMap<String, Document>,
    pub units: BTreeMap<String, Unit>,
    pub copies: Copies,
    forced_language: Option<Language>,
    revisions: u64,
    /// What the editor was last told of each file that has had problems.
    published: BTreeMap<String, (Uri, Vec<Diagnostic>)>,
}

/// Editors spell one file's URI in several ways.
pub fn key(uri: &Uri) -> String {
    path_of(uri).map_or(uri.to_string(), |path| key_of_path(&path))
}

pub fn key_of_path(path: &Path) -> String {
    identity(path).to_string_lossy().into()
}

impl Document {
    pub fn unit(&self) -> String {
        self.project.as_deref().map_or_else(|| key(&self.uri), key_of_path)
    }
}

impl Workspace {
    pub fn new(forced_language: Option<Language>) -> Workspace {
        Workspace { forced_language, ..Workspace::default() }
    }

    pub fn open(&mut self, TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) {
        let (path, text) = (path_of(&uri), Text::from_editor(&text));
        self.documents.insert(key(&uri), Document { uri, path, text, version, language_id, project: None });
    }

    fn unsaved(&self) -> Unsaved {
        let mut unsaved = Unsaved::default();
        for Document { path, text, .. } in self.documents.values() {
            path.iter().for_each(|path| unsaved.insert(path, text.content.clone()));
        }
        unsaved
    }

    /// Looks again for each document's project, and forgets the units that have no document left.
    pub fn regroup(&mut self) {
        let unsaved = self.unsaved();
        let (mut search, paths) =
            (Search::new(&unsaved), self.documents.values().filter_map(|it| it.path.clone()));
        let open: Vec<PathBuf> = paths.filter(|path| has_extension(path, &["txt"])).collect();
        for document in self.documents.values_mut() {
            let path = document.path.as_deref().filter(|path| has_extension(path, &["cell"]));
            document.project = path.and_then(|path| search.project_of(path, &open));
        }
        let current: Vec<String> = self.documents.values().map(Document::unit).collect();
        self.units.retain(|unit, _| current.contains(unit));
    }

    /// A job for each unit that a change to a document may affect, with its own last; or for every unit.
    pub fn jobs(&mut self, changed: Option<&str>) -> Vec<Job> {
        let (unsaved, mut jobs) = (self.unsaved(), Vec::<Job>::new());
        let own = changed.and_then(|key| self.documents.get(key)).map(Document::unit);
        for document in self.documents.values() {
            let unit = document.unit();
            let indexed = self.units.get(&unit).and_then(|unit| unit.indexed.as_ref());
            let mut files = indexed
                .into_iter()
                .flat_map(|it| it.index.files.values())
                .filter_map(|it| it.path.as_deref());
            let is_affected = own.as_ref().is_none_or(|own| *own == unit)
                || indexed.is_none()
                || files.any(|path| Some(key_of_path(path).as_str()) == changed);
            if is_affected && jobs.iter().all(|job| job.unit != unit) {
                self.revisions += 1;
                self.units.entry(unit.clone()).or_default().revision = self.revisions;
                jobs.push(self.job(document, unit, &unsaved));
            }
        }
        jobs.sort_by_key(|job| Some(&job.unit) == own.as_ref());
        jobs
    }

    pub fn language_of(&self, key: &str) -> Option<Language> {
        self.documents.get(key).map(|document| self.job(document, document.unit(), &self.unsaved()).language)
    }

    fn job(&self, document: &Document, unit: String, unsaved: &Unsaved) -> Job {
        let (revision, unsaved) = (self.revisions, unsaved.clone());
        if let Some(project) = document.project.as_ref().and_then(|path| unsaved.read(path).ok()) {
            let text = (*project.text).into();
            return Job { unit, revision, path: project.path, text, language: Language::TypedCell, unsaved };
        }
        let (path, text) = (document.path.clone(), document.text.content.clone());
        let name = path.as_deref().unwrap_or(Path::new(""));
        let by_name = Language::of(&Source::new(name.to_string_lossy(), &text));
        let by_id = match document.language_id.trim_start_matches("cellisp-") {
            _ if has_extension(name, &PROGRAMS) => None,
            "cell" => Some(Language::of(&Source::new("untitled.cell", &text))),
            id => id.parse().ok(),
        };
        Job {
            unit,
            revision,
            path,
            text,
            language: self.forced_language.or(by_id).unwrap_or(by_name),
            unsaved,
        }
    }

    pub fn take_in(&mut self, job: &Job, report: Report) {
        let Some(unit) = self.units.get_mut(&job.unit) else { return };
        match report {
            Report::Checked(_) if job.path.as_ref().is_some_and(|path| self.copies.holds(path)) => {}
            Report::Checked(findings) => unit.findings = findings,
            Report::Indexed(index, time_taken) => {
                unit.indexed = Some(Indexed {
                    index: *index,
                    language: job.language,
                    revision: job.revision,
                    time_taken,
                });
            }
        }
    }

    /// Each file's problems, by its key. They are `None` for a document that has been edited since.
    fn problems(&self) -> BTreeMap<String, Option<(Uri, Vec<Diagnostic>)>> {
        let mut problems = BTreeMap::new();
        for (unit, Unit { findings, .. }) in &self.units {
            for same_file in findings.chunk_by(|a, b| a.path == b.path) {
                let Finding { path, text, .. } = &same_file[0];
                let key = path.as_deref().map_or(unit.clone(), key_of_path);
                let place = match self.documents.get(&key) {
                    Some(document) => (document.text.content == text.content)
                        .then(|| (document.uri.clone(), &document.text)),
                    None => path.as_deref().and_then(uri_of).map(|uri| (uri, &**text)),
                };
                let placed = place.map(|(uri, text)| {
                    let placed = |it: &Finding| Diagnostic {
                        range: text.range(it.offsets.0, it.offsets.1),
                        ..it.diagnostic.clone()
                    };
                    (uri, same_file.iter().map(placed).collect())
                });
                // A file that two projects list is reported as its own project sees it.
                let is_own = self.documents.get(&key).is_none_or(|document| document.unit() == *unit);
                problems.extend(is_own.then_some((key, placed)));
            }
        }
        problems
    }

    /// What the editor should be told: of every file whose problems have changed, and of the open files of a
    /// unit that has just been checked.
    pub fn news(&mut self, checked: Option<&Job>) -> Vec<PublishDiagnosticsParams> {
        let is_latest =
            |job: &&Job| self.units.get(&job.unit).is_some_and(|unit| unit.revision == job.revision);
        let checked = checked.filter(is_latest).map(|job| &job.unit);
        let mut problems = self.problems();
        let documents = self.documents.iter().filter(|(_, it)| Some(&it.unit()) == checked);
        let versions: BTreeMap<_, _> = documents.map(|(key, it)| (key, (&it.uri, it.version))).collect();
        let told = self.published.iter().map(|(key, (uri, _))| (key, uri));
        for (key, uri) in versions.iter().map(|(&key, &(uri, _))| (key, uri)).chain(told) {
            problems.entry(key.clone()).or_insert(Some((uri.clone(), Vec::new())));
        }
        let mut news = Vec::new();
        for (key, now) in problems.into_iter().filter_map(|(key, now)| Some((key, now?))) {
            let version = versions.get(&key).map(|&(_, version)| version);
            if self.published.remove(&key).as_ref() != Some(&now) || version.is_some() {
                news.push(PublishDiagnosticsParams::new(now.0.clone(), now.1.clone(), version));
            }
            self.published.extend((!now.1.is_empty()).then_some((key, now)));
        }
        news
    }
}
