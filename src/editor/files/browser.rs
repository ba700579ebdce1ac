//! A file dialog inside the editor. A system's own would block some hosts, and others hide it.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use egui::{Button, Id, Key, Modal, RichText, ScrollArea, TextEdit, Ui};

use crate::editor::background::Background;
use crate::editor::{theme, widgets};
use crate::formats::library::{Library, file_stem};

const LIST_HEIGHT: f32 = 300.0;
/// Seconds. A second click within this time still belongs to the folder that the first one opened.
const DOUBLE_CLICK: f64 = 0.6;

pub struct Purpose {
    pub title: &'static str,
    pub extensions: Vec<&'static str>,
    /// Only for saving.
    pub suggested_name: Option<String>,
}

pub enum Verdict {
    Undecided,
    Cancelled,
    Chosen(PathBuf),
}

struct Entry {
    name: String,
    path: PathBuf,
    is_folder: bool,
}

pub struct Browser {
    purpose: Purpose,
    folder: PathBuf,
    typed_folder: String,
    name: String,
    is_new: bool,
    shows_all: bool,
    entered_at: f64,
    /// With the folder that was listed, since another may be wanted by now.
    listing: Option<(PathBuf, Result<Vec<Entry>, String>)>,
    work: Background<(PathBuf, Result<Vec<Entry>, String>)>,
}

fn list(folder: &Path) -> Result<Vec<Entry>, String> {
    let entries = std::fs::read_dir(folder).map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "There is no such folder or file.".into(),
        ErrorKind::PermissionDenied => "You are not allowed to look into this folder.".into(),
        kind => format!("This folder cannot be read: {kind}."),
    })?;
    let mut paths: Vec<_> = entries
        .flatten()
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
        .collect();
    if cfg!(windows) && folder.parent().is_none() {
        paths.extend(
            ('A'..='Z')
                .map(|drive| (format!("{drive}:"), PathBuf::from(format!("{drive}:\\"))))
                .filter(|(_, path)| path.exists()),
        );
    }
    let mut entries: Vec<_> = paths
        .into_iter()
        .map(|(name, path)| Entry { name, is_folder: path.is_dir(), path })
        .collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
    Ok(entries)
}

/// As a shell or a file manager gives it: perhaps in quotes, from the home folder, or from `folder`.
fn typed_path(typed: &str, folder: &Path) -> PathBuf {
    let typed = Path::new(typed.trim().trim_matches(['"', '\'']));
    match (typed.strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.join(typed),
    }
}

impl Browser {
    pub fn new(folder: PathBuf, purpose: Purpose) -> Self {
        let name = purpose.suggested_name.as_deref().map(file_stem).unwrap_or_default();
        Self {
            purpose,
            typed_folder: folder.display().to_string(),
            folder,
            name,
            is_new: true,
            shows_all: false,
            entered_at: f64::NEG_INFINITY,
            listing: None,
            work: Background::default(),
        }
    }

    fn enter(&mut self, folder: PathBuf) {
        (self.typed_folder, self.folder) = (folder.display().to_string(), folder);
    }

    fn is_of_kind(&self, name: &str) -> bool {
        Path::new(name).extension().is_some_and(|end| {
            self.purpose.extensions.iter().any(|wanted| end.eq_ignore_ascii_case(wanted))
        })
    }

    pub fn show(&mut self, ui: &Ui, library: &Library, can_choose: bool) -> Verdict {
        self.listing =
            self.work.take().or(self.listing.take()).filter(|(folder, _)| *folder == self.folder);
        if self.listing.is_none() {
            let folder = self.folder.clone();
            self.work.start(ui.ctx(), move || (folder.clone(), list(&folder)));
        }
        let modal = Modal::new(Id::unique("files")).show(ui.ctx(), |ui| {
            ui.set_width(520.0);
            ui.label(RichText::new(self.purpose.title).font(theme::strong(15.0)));
            let typed = self.places(ui, library);
            let opened = self.entries(ui).or(typed);
            match self.footer(ui, can_choose) {
                Verdict::Undecided => {
                    opened.filter(|_| can_choose).map_or(Verdict::Undecided, Verdict::Chosen)
                }
                verdict => verdict,
            }
        });
        if modal.should_close() { Verdict::Cancelled } else { modal.inner }
    }

    /// Returns a file that was typed in order to open it.
    fn follow_typed(&mut self) -> Option<PathBuf> {
        let path = typed_path(&self.typed_folder, &self.folder);
        let is_saving = self.purpose.suggested_name.is_some();
        let is_new_file = is_saving && !path.is_dir() && self.is_of_kind(&path.to_string_lossy());
        match path.parent().zip(path.file_name()).filter(|_| path.is_file() || is_new_file) {
            Some(_) if !is_saving => return Some(path),
            Some((folder, name)) => {
                self.name = name.to_string_lossy().into();
                self.enter(folder.into());
            }
            None => self.enter(path),
        }
        None
    }

    fn places(&mut self, ui: &mut Ui, library: &Library) -> Option<PathBuf> {
        let row = ui.horizontal(|ui| {
            let places = [
                ("↑ Up", self.folder.parent().map(PathBuf::from)),
                ("Home", dirs::home_dir()),
                ("My presets", Some(library.0.clone())),
            ];
            for (label, place) in places {
                let is_clicked = ui.add_enabled(place.is_some(), Button::new(label)).clicked();
                if let Some(place) = place.filter(|_| is_clicked) {
                    self.enter(place);
                }
            }
            let edit = ui
                .add(TextEdit::singleline(&mut self.typed_folder).desired_width(f32::INFINITY))
                .accessible_name("Folder");
            edit.lost_focus().then(|| self.follow_typed()).flatten()
        });
        row.inner
    }

    /// Returns a file that was clicked in order to open it.
    fn entries(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let mut clicked = None;
        let area = ScrollArea::vertical()
            .id_salt(&self.folder)
            .auto_shrink(false)
            .min_scrolled_height(LIST_HEIGHT)
            .max_height(LIST_HEIGHT);
        match &self.listing {
            Some((_, Ok(entries))) => {
                let is_shown = |entry: &&Entry| {
                    self.shows_all
                        || (!entry.name.starts_with('.')
                            && (entry.is_folder || self.is_of_kind(&entry.name)))
                };
                let shown: Vec<_> = entries.iter().filter(is_shown).collect();
                area.show_rows(ui, ui.spacing().interact_size.y, shown.len(), |ui, rows| {
                    for entry in &shown[rows] {
                        let text = if entry.is_folder {
                            RichText::new(format!("{}/", entry.name)).color(theme::BRASS)
                        } else {
                            RichText::new(&entry.name)
                        };
                        if ui.add(Button::selectable(false, text).truncate()).clicked() {
                            clicked =
                                Some((entry.path.clone(), entry.name.clone(), entry.is_folder));
                        }
                    }
                });
            }
            Some((_, Err(cause))) => _ = area.show(ui, |ui| widgets::remark(ui, cause)),
            None => _ = area.show(ui, |ui| widgets::remark(ui, "Reading…")),
        }
        let now = ui.ctx().time();
        match clicked.filter(|_| now - self.entered_at > DOUBLE_CLICK)? {
            (path, _, true) => {
                self.entered_at = now;
                self.enter(path)
            }
            (_, name, false) if self.purpose.suggested_name.is_some() => self.name = name,
            (path, _, false) => return Some(path),
        }
        None
    }

    /// A file that has come since the listing is not replaced unasked, but listed.
    fn choose(&mut self, path: PathBuf, may_replace: bool) -> Verdict {
        if may_replace || !path.exists() {
            return Verdict::Chosen(path);
        }
        self.listing = None;
        Verdict::Undecided
    }

    fn footer(&mut self, ui: &mut Ui, can_choose: bool) -> Verdict {
        let footer = ui.horizontal(|ui| {
            if ui.button("Cancel").clicked() {
                return Verdict::Cancelled;
            }
            ui.toggle_value(&mut self.shows_all, "All files");
            if self.purpose.suggested_name.is_none() {
                return Verdict::Undecided;
            }
            let edit = ui
                .add(TextEdit::singleline(&mut self.name).desired_width(220.0))
                .accessible_name("File name");
            if std::mem::take(&mut self.is_new) {
                edit.request_focus();
            }
            let is_entered = edit.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let Some((_, Ok(entries))) = &self.listing else { return Verdict::Undecided };
            let exists =
                |name: &str| entries.iter().any(|entry| entry.name.eq_ignore_ascii_case(name));
            let stem = if self.is_of_kind(&self.name) {
                self.name.rsplit_once('.').map_or("", |(stem, _)| stem)
            } else {
                &self.name
            };
            let named = |number: &str| {
                format!("{}{number}.{}", file_stem(stem), self.purpose.extensions[0])
            };
            if ui
                .add_enabled(
                    can_choose,
                    Button::new(if exists(&named("")) { "Replace" } else { "Save file" }),
                )
                .clicked()
                // Enter never replaces a file: that takes the button which says so.
                || (is_entered && can_choose && !exists(&named("")))
            {
                let is_asked = exists(&named(""));
                return self.choose(self.folder.join(named("")), is_asked);
            }
            // With no keyboard, this is the way to a new name.
            let free = (2..)
                .map(|number| named(&format!(" {number}")))
                .find(|name| !exists(name))
                .unwrap_or_default();
            if exists(&named("")) && ui.add_enabled(can_choose, Button::new("Keep both")).clicked()
            {
                return self.choose(self.folder.join(free), false);
            }
            Verdict::Undecided
        });
        footer.inner
    }
}
